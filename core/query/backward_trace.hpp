#pragma once

#include <vector>

#include "core/query/replay.hpp"

namespace steplab {

/// Gives the steps of history from one step backwards, and passes over those that cannot matter.
///
/// Tracing a step takes hundreds of times as long as running it. So each stretch of history is
/// first run at full speed with the traps. If none springs, the stretch is skipped. Otherwise it is
/// halved, the later half first, until it is short enough to trace. Memory holds one short stretch
/// and a snapshot for each halving.
class BackwardTrace {
public:
    /// The first step that it can give is the one that leads to `top`.
    BackwardTrace(const Machine& machine, Replay& replay, Step top);

    /// Returns null if the budget is spent or history is. The step is valid until the next call.
    const TracedStep* previous(TimeLeft& budget);
    bool isDone() const { return traced_ == 0 && top_ <= timeline_.start(); }
    /// It has given all the steps after this one that may matter.
    Step position() const { return task_ == Task::choose ? top_ + traced_ : top_; }
    std::size_t heapBytes() const;

    /// A step may matter if it writes what these watch, or if fewer calls than their `minimumDepth`
    /// are open. The caller may change them whenever it has been given a step.
    Traps traps;

private:
    enum class Task : std::uint8_t { choose, probe, halve, trace };

    void chooseStretch(TimeLeft& budget);
    void probe(TimeLeft& budget);
    void halve(TimeLeft& budget);
    void trace(TimeLeft& budget);
    void rewind(Task task, TimeLeft& budget);
    void finishStretch();

    const Timeline& timeline_;
    Replay& replay_;
    /// The present stretch runs from the last of these to `top_`, and each ends the one before it.
    std::vector<Snapshot> starts_;
    Step top_;
    Task task_{};
    std::vector<TracedStep> steps_;
    std::size_t traced_{};  ///< This many of `steps_` have yet to be given.
};

}  // namespace steplab
