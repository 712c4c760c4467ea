#pragma once

#include <limits>

#include "core/engine/engine.hpp"
#include "core/isa/isa.hpp"

namespace steplab {

/// What the interrupts ask of the next step. An engine need ask again only after `quietSteps`, or
/// after an instruction that may have made the condition of one true.
struct Interrupt {
    const Exception* due{};
    bool waitsForInput{};  ///< A key would be due, and the caller has asked to be told.
    std::uint64_t quietSteps = std::numeric_limits<std::uint64_t>::max();
};

/// Sets `RunBuffers::foundNoKey` if the guest would take a key and gets none.
Interrupt findInterrupt(const Isa& isa, const State& state, RunBuffers& buffers);

}  // namespace steplab
