#pragma once

#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/engine/state.hpp"

namespace steplab {

/// Registers and memory came back to what they were, with no input in between.
struct LoopProof {
    std::uint64_t period{};
    std::vector<Address> instructions;  ///< The loop's instructions, by address.
};

/// A loop around a 16-bit counter comes back after a whole multiple of this many steps.
inline constexpr std::uint64_t counterPeriod = 65'536;

/// The counts of steps and output do not matter, nor does the call stack, which no guest can read.
bool hasRecurred(const State& state, const Snapshot& earlier);

/// Runs a copy of `state` until it comes back, for at most `budget` instructions. The period is 0
/// if it does not, and the instructions are then those seen so far.
LoopProof measureLoop(const Isa& isa, const State& state, std::uint64_t budget);

/// Tells a beginner of the loop, with its lines and its period.
std::string describeLoop(const Program& program, const LoopProof& proof);

}  // namespace steplab
