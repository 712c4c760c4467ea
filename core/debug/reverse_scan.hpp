#pragma once

#include "core/debug/machine.hpp"

namespace steplab {

/// Looks for the latest of something in history. It replays the intervals between snapshots on a
/// state of its own, newest first, and ends with the first interval in which anything is found.
class ReverseScan {
public:
    class Observer {
    public:
        virtual ~Observer() = default;

        /// The state at the start of an interval.
        virtual void begin(const State& state) = 0;
        /// The state whenever the engine has returned. The result is the time spent on it.
        virtual std::uint64_t see(const State& state, const Effects& effects) = 0;
        virtual bool hasFound() const = 0;
    };

    /// Scans up to the machine's step. The machine may move meanwhile, but not change its past.
    explicit ReverseScan(const Machine& machine);

    /// For setting the traps, before the first `advance`.
    State& state() { return state_; }
    Traps& traps() { return traps_; }

    /// True when the scan is over.
    bool advance(std::uint64_t budget, Observer& observer);
    double progress() const;

private:
    const Timeline& timeline_;
    State state_;
    Traps traps_;
    RunBuffers buffers_;
    Step top_;
    Step from_;  ///< The interval in hand.
    Step to_;
};

}  // namespace steplab
