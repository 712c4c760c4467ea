#pragma once

#include <optional>

#include "core/debug/faults.hpp"
#include "core/debug/machine.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

Stop hazardStop(Hazard hazard, std::string message);

/// Names an instruction as in "`Load x` at line 4".
std::string describeInstruction(const Program& program, const State& state, Address address);

/// Whether the cell at the pc was never meant to be executed.
bool isAboutToExecuteData(const Program& program, const State& state);
Stop executeDataStop(const Machine& machine);

/// Looks for a hazard among the effects of the instruction that led to `state`.
std::optional<Stop> findHazard(HazardSet hazards, const Program& program, const State& state,
                               const Effects& effects);

}  // namespace steplab
