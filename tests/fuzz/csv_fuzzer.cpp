#include <cstdint>
#include <cstdlib>

#include "protocols/csv/csv.hpp"

/// A roster's lines come in order, and its cells never hold more than the file did.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const auto lines = steplab::csv::parse({reinterpret_cast<const char*>(data), size}, 1'000);
    if (!lines) return 0;
    std::size_t held = 0;
    int last = 0;
    for (const steplab::csv::Row& line : *lines) {
        if (line.number <= last || line.cells.empty()) std::abort();
        last = line.number;
        for (const std::string& cell : line.cells) held += cell.size();
    }
    if (held > size) std::abort();
    return 0;
}
