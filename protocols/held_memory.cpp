#include "protocols/held_memory.hpp"

namespace steplab {

Result<> HeldMemory::set(Part part, std::size_t bytes) {
    if (bytes <= freeBytes) bytes = 0;
    std::size_t& held = parts_.at(static_cast<std::size_t>(part));
    if (bytes == held) return {};
    const std::size_t total = total_ - held + bytes;
    return wire_.hold(total).map([&] {
        held = bytes;
        total_ = total;
    });
}

}  // namespace steplab
