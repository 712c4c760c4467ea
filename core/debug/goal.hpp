#pragma once

#include "core/units.hpp"

namespace steplab {

/// Where a client asks the machine to go.
struct Goal {
    enum class Kind : std::uint8_t {
        start,  ///< This is `run`, but a breakpoint on the very first instruction fires.
        run,
        step,
        stepOver,
        stepOut,    ///< Outside any call, this is the same as `run`.
        stepRange,  ///< It steps until the pc is below `rangeBegin` or reaches `rangeEnd`.
        stepBack,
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

}  // namespace steplab
