#pragma once

#include <string>
#include <vector>

#include "core/debug/stop_rules.hpp"

namespace steplab {

/// Decides whether one client's breakpoints and watchpoints fire, once the engine has returned.
class Triggers {
public:
    /// Going backwards, only the conditions apply: no hit is counted and nothing is logged.
    enum class Direction : std::uint8_t { forward, backward };

    Triggers(StopRules& rules, Direction direction);

    /// These add what fires to `stop`, and say whether anything did.
    bool fireBreakpoints(const State& state, Stop& stop);
    bool fireWatchpoints(const State& state, const Effects& effects, Stop& stop);

    /// What logpoints have said since the last call.
    std::vector<std::string> takeLogs();

    /// The time spent on conditions and logs since the last call, in instructions.
    std::uint64_t takeCost();

private:
    bool fire(Trigger& trigger, const State& state, Stop& stop);
    void log(std::string line);

    StopRules* rules_;
    Direction direction_;
    std::vector<Breakpoint*> byAddress_;
    std::vector<std::string> logs_;
    std::uint64_t cost_{};
};

}  // namespace steplab
