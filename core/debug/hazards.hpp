#pragma once

#include <optional>

#include "core/debug/machine.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

/// Whether the cell at the pc was never meant to be executed.
bool isAboutToExecuteData(const Program& program, const State& state);
Stop executeDataStop(const Machine& machine);

/// Looks for a hazard among the effects of the instruction that led to `state`.
std::optional<Stop> findHazard(HazardSet hazards, const Program& program, const State& state,
                               const Effects& effects);

/// Explains why the engine has refused the instruction at the pc.
Stop faultStop(const Program& program, const State& state, Fault fault);

}  // namespace steplab
