#pragma once

#include "core/units.hpp"

namespace steplab {

/// Where a client asks the machine to go.
struct Goal {
    enum class Kind : std::uint8_t {
        start,  ///< As `run`, but a breakpoint on the very first instruction fires.
        run,
        step,
        stepOver,
        stepOut,    ///< Outside any call, as `run`.
        stepRange,  ///< One step, and more while the pc is in `rangeBegin` to before `rangeEnd`.
        stepBack,
        runBack,
        seek,  ///< To step `target`, past every breakpoint; it may lie beyond the history so far.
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
