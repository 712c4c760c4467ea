#pragma once

#include <optional>

#include "core/debug/machine.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

/// An instruction of the user's own, at the step at which it was about to run.
struct OwnInstruction {
    Address address;
    Step step;
    /// The run came to the cell after it at this step, and did not jump elsewhere.
    std::optional<Step> fellOff;
};

/// If the open exception was raised outside the program's code, this finds the instruction that
/// left the code. It replays about as many steps as memory has cells.
std::optional<OwnInstruction> findRunaway(const Machine& machine);

/// Explains why the engine has refused the instruction at the pc, or else the open exception or
/// the undefined trap.
Stop faultStop(const Program& program, const State& state, Fault fault,
               std::optional<OwnInstruction> runaway = std::nullopt);
/// Does the same, and finds the runaway itself.
Stop faultStop(const Machine& machine, Fault fault);

/// It has a message if an exception or an undefined trap has led to the halt.
Stop haltStop(const Machine& machine);

}  // namespace steplab
