#pragma once

#include <cstdint>

#include "core/engine/engine.hpp"
#include "core/isa/described/routine_cache.hpp"

namespace steplab::described {

/// Runs at most `budget` instructions by their routines, and adds to the surcharge and the
/// effects. It returns true if a guard has left the instruction at the pc to `execute`.
bool runRoutines(const Isa& isa, State& state, const Traps& traps, std::uint64_t budget,
                 RunBuffers& buffers);

}  // namespace steplab::described
