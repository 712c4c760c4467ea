#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "protocols/protocol.hpp"

namespace steplab {

/// Adds up the memory that the parts of one session hold, and reports the sum to its wire.
class HeldMemory {
public:
    enum class Part : std::uint8_t { inbox, request, launch, oldProgram, breakpoints, files };

    /// A part of this size counts as nothing, so that someone whose budget is full can still step,
    /// and can ask for what would free it.
    static constexpr std::size_t freeBytes = 16'384;

    explicit HeldMemory(Wire& wire) : wire_{wire} {}

    /// If the budget has no room, the part keeps its old size and the caller must let go.
    Result<> set(Part part, std::size_t bytes);
    /// Call this where a part cannot have grown, so nothing can fail.
    void shrink(Part part, std::size_t bytes = 0) { static_cast<void>(set(part, bytes)); }

private:
    Wire& wire_;
    std::array<std::size_t, static_cast<std::size_t>(Part::files) + 1> parts_{};
    std::size_t total_{};
};

}  // namespace steplab
