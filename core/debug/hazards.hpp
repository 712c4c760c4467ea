#pragma once

#include <optional>

#include "core/debug/machine.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

/// Sets the traps that the checks below depend on.
void armHazards(HazardSet hazards, const Program& program, State& state, Traps& traps);

/// Whether the cell at the pc was never meant to be executed.
bool isAboutToExecuteData(const Program& program, const State& state);
Stop executeDataStop(const Machine& machine);

/// A hazard among the effects of the instruction that led to `state`.
std::optional<Stop> findHazard(HazardSet hazards, const Program& program, const State& state,
                               const Effects& effects);

/// The engine has refused the instruction at the pc.
Stop faultStop(const Program& program, const State& state, Fault fault);

}  // namespace steplab
