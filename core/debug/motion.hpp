#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/debug/machine.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

class ArmedTraps;

/// Where a client asks the machine to go.
struct Goal {
    enum class Kind : std::uint8_t {
        start,  ///< This is `run`, but a breakpoint on the very first instruction fires.
        run,
        step,      ///< It runs one instruction, even if that enters the operating system.
        stepInto,  ///< This is `step`, but it runs through the operating system if it enters that.
        stepOver,
        stepOut,    ///< Outside any call, this is the same as `run`.
        stepRange,  ///< It steps until the pc is below `rangeBegin` or reaches `rangeEnd`.
        stepBack,
        stepBackOver,  ///< This undoes a `stepInto`.
        runBack,
        seek,  ///< It goes to step `target` past every breakpoint, even beyond history.
    };

    Kind kind{};
    Address rangeBegin;
    Address rangeEnd;
    Step target;
    /// A slowed `start` or `run` stops after each instruction, as a step does. The same client's
    /// next slowed goal goes on with that run, so an endless loop is still proven.
    bool isSlowed{};

    static Goal seek(Step target) { return {.kind = Kind::seek, .target = target}; }
};

/// What happened in one slice of a motion.
struct SliceResult {
    std::optional<Stop> stop;
    bool wantsInput{};
    /// While input is wanted, the program repeats after this many steps, if it runs at all.
    std::uint64_t waitingCycle{};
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
    virtual void invalidate() {}

    /// An edit drops the future, which a motion through history may be on its way to or from.
    virtual bool allowsEdits() const { return false; }

    virtual bool hasSpareState() const { return false; }
};

/// What it costs to leave the engine, look at the state and go back in, in instructions.
inline constexpr std::uint64_t returnCost = 48;

/// `last` is the stop that the machine is leaving. The other arguments outlive the motion.
std::unique_ptr<Motion> runForward(Machine& machine, StopRules& rules, ArmedTraps& traps, Goal goal,
                                   const Stop& last);
std::unique_ptr<Motion> runBackward(Machine& machine, StopRules& rules);
std::unique_ptr<Motion> stepBackward(Machine& machine, StopRules& rules);
std::unique_ptr<Motion> stepBackwardOverSystem(Machine& machine, StopRules& rules);
std::unique_ptr<Motion> jumpTo(Machine& machine, Step target);

}  // namespace steplab
