#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/debug/goal.hpp"
#include "core/debug/machine.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

class ArmedTraps;

/// What one slice of a motion came to.
struct SliceResult {
    std::optional<Stop> stop;
    bool wantsInput{};
    std::vector<Cell> output;
    std::vector<std::string> logs;
    std::optional<double> progress;  ///< It goes from 0 to 1, if the length is known.
};

/// Takes a machine to a goal, one slice at a time.
class Motion {
public:
    virtual ~Motion() = default;

    /// Spends about the time of `budget` instructions.
    virtual SliceResult advance(std::uint64_t budget) = 0;

    /// Says that the rules or the machine have changed since the last slice.
    virtual void invalidate() = 0;

    /// An edit drops the future, which a motion through history may be on its way to or from.
    virtual bool allowsEdits() const { return false; }
};

/// What it costs to leave the engine, look at the state and go back in, in instructions.
inline constexpr std::uint64_t returnCost = 48;

/// `last` is the stop that the machine is leaving. The other arguments outlive the motion.
std::unique_ptr<Motion> runForward(Machine& machine, StopRules& rules, ArmedTraps& traps, Goal goal,
                                   const Stop& last);
std::unique_ptr<Motion> runBackward(Machine& machine, StopRules& rules);
std::unique_ptr<Motion> stepBackward(Machine& machine, StopRules& rules);
std::unique_ptr<Motion> jumpTo(Machine& machine, Step target);

}  // namespace steplab
