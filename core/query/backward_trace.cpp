#include "core/query/backward_trace.hpp"

#include "core/heap_bytes.hpp"

namespace steplab {
namespace {

/// Tracing this many steps takes several times as long as the snapshots for one more halving.
constexpr std::uint64_t longestTracedStretch = 64;

}  // namespace

BackwardTrace::BackwardTrace(const Machine& machine, Replay& replay, Step top)
    : traps{machine.isa().cellCount},
      timeline_{machine.timeline()},
      replay_{replay},
      top_{top},
      steps_(longestTracedStretch) {}

const TracedStep* BackwardTrace::previous(TimeLeft& budget) {
    while (budget > 0 && !isDone()) {
        if (task_ == Task::choose && traced_ > 0) return &steps_[--traced_];
        switch (task_) {
            case Task::choose: chooseStretch(budget); break;
            case Task::probe: probe(budget); break;
            case Task::halve: halve(budget); break;
            case Task::trace: trace(budget); break;
        }
    }
    return nullptr;
}

void BackwardTrace::chooseStretch(TimeLeft& budget) {
    if (starts_.empty()) starts_.push_back(timeline_.snapshotFor(top_ - 1));
    rewind(Task::probe, budget);
}

void BackwardTrace::probe(TimeLeft& budget) {
    const auto isShallow = [&] { return replay_.state().stack.depth() < traps.minimumDepth; };
    if (!isShallow()) replay_.run(top_, traps, budget);
    if (isShallow() || !replay_.buffers.effects.accesses.empty()) {
        const bool isShort = top_ - starts_.back().step() <= longestTracedStretch;
        rewind(isShort ? Task::trace : Task::halve, budget);
    } else if (replay_.hasReached(top_)) {
        finishStretch();
    }
}

void BackwardTrace::halve(TimeLeft& budget) {
    const Step start = starts_.back().step();
    const Step middle = start + (top_ - start) / 2;
    replay_.run(middle, Traps::none(), budget);
    if (replay_.step() == middle) {
        starts_.push_back(replay_.state().capture());
        task_ = Task::choose;
    } else if (replay_.hasReached(middle)) {
        finishStretch();
    }
}

void BackwardTrace::trace(TimeLeft& budget) {
    replay_.look(steps_[traced_], budget);
    replay_.run(steps_[traced_].step, Traps::none(), budget);
    if (replay_.step() == steps_[traced_].step) ++traced_;
    if (replay_.hasReached(top_)) finishStretch();
}

void BackwardTrace::rewind(Task task, TimeLeft& budget) {
    // Restoring a snapshot, and taking one, each look at every page.
    constexpr TimeLeft costPerPage = 4;
    budget -= costPerPage * static_cast<TimeLeft>(starts_.back().pages.size());
    replay_.restore(starts_.back());
    task_ = task;
}

void BackwardTrace::finishStretch() {
    top_ = starts_.back().step();
    starts_.pop_back();
    task_ = Task::choose;
}

std::size_t BackwardTrace::heapBytes() const {
    using steplab::heapBytes;
    std::size_t bytes = heapBytes(steps_);
    for (const TracedStep& step : steps_) {
        bytes += heapBytes(step.execution.transfers) + heapBytes(step.execution.accesses) +
                 heapBytes(step.execution.reads) + heapBytes(step.execution.openReads);
    }
    for (const Snapshot& start : starts_) bytes += heapBytes(start.pages);
    return bytes;
}

}  // namespace steplab
