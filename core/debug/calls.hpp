#pragma once

#include <string>

#include "core/assembler/program.hpp"
#include "core/engine/state.hpp"

namespace steplab {

/// Whether a file of the user's has put there what may be an instruction.
bool isOwnCode(const Program& program, Address address);

/// Gives the instruction that the user's program is at. While the operating system runs, or after
/// it has halted the machine, that is the one which called it.
Address userFocus(const Program& program, const State& state);

/// Counts the calls that were open when the user's program was at `userFocus`.
std::uint64_t userDepth(const Program& program, const State& state);

/// Names what opened a frame that is no plain call, such as `trap` or `keyboard interrupt`.
std::string describeKind(const Isa& isa, const Call& call);

/// Whether the machine has halted inside a trap that is not meant to end the program, as it does
/// for a trap that the operating system does not have.
bool hasHaltedInTrap(const Program& program, const State& state);

/// Warns that the registers of a halted machine are the system's, or is empty if they are not.
std::string_view describeSystemHalt(const Program& program, const State& state);

/// Finds the newest exception whose handler has not returned.
const Call* openException(const State& state);

}  // namespace steplab
