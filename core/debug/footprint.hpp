#pragma once

// A footprint is an estimate of the memory that something holds, in bytes. Hosts charge it to
// memory budgets. The time that it takes follows the snapshots, and not the size of the program.

#include <cstddef>

#include "core/debug/debugger.hpp"

namespace steplab {

/// Includes the index, which it builds if no machine has loaded the program yet.
std::size_t footprint(const Program& program);
std::size_t footprint(const Setup& setup);
std::size_t footprint(const SetupText& setup);

/// Includes the program, even where another machine shares it.
std::size_t footprint(const Machine& machine);

/// Includes the machine, and the spare states of the replays that are under way.
std::size_t footprint(const Debugger& debugger);

}  // namespace steplab
