#pragma once

#include <span>
#include <vector>

#include "core/debug/journal.hpp"
#include "core/engine/engine.hpp"

namespace steplab {

/// A machine's past: the journal, and snapshots to replay it from.
class Timeline {
public:
    /// A machine that has come to rest has a snapshot within this many steps behind it.
    static constexpr std::uint64_t nearby = std::uint64_t{1} << 22U;

    Timeline(const Engine& engine, Journal journal, std::vector<Snapshot> snapshots, Step end);

    Step start() const { return snapshots_.front().processor.step; }
    /// The furthest step that has run.
    Step end() const { return end_; }
    const Journal& journal() const { return journal_; }
    std::span<const Snapshot> snapshots() const { return snapshots_; }

    /// Returns the latest snapshot at or before a step in history.
    const Snapshot& snapshotFor(Step step) const;

    /// Runs `state` on with the journal's input. It returns at the next edit, having applied it.
    Outcome replay(State& state, const Traps& traps, std::uint64_t budget,
                   RunBuffers& buffers) const;
    Outcome trace(State& state, RunBuffers& buffers) const;

    /// Notes that the machine has run to `state`, and takes a snapshot when one is due.
    void noteRunTo(State& state);

    /// Takes a snapshot, and thins out those that are far from the step `focus`.
    void takeSnapshot(State& state, Step focus);

    /// Forgets what came after `state`. Input is kept up to value number `inputEnd`.
    void dropFuture(const State& state, std::uint64_t inputEnd);

    /// These add to the journal at the end of history, where `state` must be.
    void edit(State& state, std::span<const Assignment> assignments);
    void supply(State& state, std::span<const Cell> input);

private:
    void thin(Step focus);
    void capJournal(State& state, std::size_t added);

    const Engine* engine_;
    Journal journal_;
    std::vector<Snapshot> snapshots_;
    Step end_;
};

}  // namespace steplab
