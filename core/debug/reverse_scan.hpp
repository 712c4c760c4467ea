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

        /// Receives the state at the start of an interval.
        virtual void begin(const State& state) = 0;
        /// Receives the state whenever the engine has returned, and says how much budget that took.
        virtual std::uint64_t see(const State& state, const Effects& effects) = 0;
        virtual bool hasFound() const = 0;
    };

    /// Scans up to the machine's step. The machine may move meanwhile, but not change its past.
    explicit ReverseScan(const Machine& machine);

    /// Traps for the scan are armed on this state, before the first `advance`.
    State& state() { return state_; }

    /// Returns true when the scan is over.
    bool advance(const Traps& traps, std::uint64_t budget, Observer& observer);
    double progress() const;

private:
    const Timeline& timeline_;
    State state_;
    RunBuffers buffers_;
    Step top_;
    Step from_;  ///< The interval that is being replayed runs from here to `to_`.
    Step to_;
};

}  // namespace steplab
