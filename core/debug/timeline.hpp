#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/engine/engine.hpp"
#include "core/engine/place.hpp"
#include "core/result.hpp"

namespace steplab {

/// A change by a user. The state at `step` includes it.
struct Edit {
    Step step;
    Assignment assignment;

    bool operator==(const Edit&) const = default;
};

/// All that came from outside. With a snapshot to start from, it determines the whole history.
struct Journal {
    /// With more edits and input values than this, the start of history moves up.
    static constexpr std::size_t capacity = 100'000;
    /// A key arrives at most this many steps after it is typed, which take about a millisecond.
    static constexpr std::uint64_t longestDelay = 1U << 20U;

    std::vector<Edit> edits;     ///< They are in the order of their steps.
    std::uint64_t firstInput{};  ///< How many values were consumed before `input`.
    std::vector<Cell> input;     ///< Consumed values come before those typed ahead.
    /// Only a keyboard has them. They are in order, and none is for a value before `firstInput`.
    std::vector<Arrival> arrivals;

    std::span<const Edit> editsAt(Step step) const;
    std::span<const Edit> editsAfter(Step step) const;
    std::span<const Cell> inputAfter(std::uint64_t consumed) const;
    std::span<const Arrival> arrivalsAfter(Step step) const;
    /// Gives the arrivals of the value of input with this number, and of those after it.
    std::span<const Arrival> arrivalsFrom(std::uint64_t value) const;
    /// No edit is made and no key arrives after this step.
    Step lastChange() const;

    bool operator==(const Journal&) const = default;
};

/// Input that no instruction has consumed cannot be cut from a journal, so it has to fit in one.
Result<> checkPendingInput(std::size_t values);

/// A machine's past: the journal, and snapshots to replay it from.
class Timeline {
public:
    /// A machine that has come to rest has a snapshot within this many steps behind it.
    static constexpr std::uint64_t nearby = std::uint64_t{1} << 19U;

    Timeline(const Engine& engine, Journal journal, std::vector<Snapshot> snapshots, Step end);

    Step start() const { return snapshots_.front().step(); }
    /// The furthest step that has run.
    Step end() const { return end_; }
    const Journal& journal() const { return journal_; }
    std::span<const Snapshot> snapshots() const { return snapshots_; }

    /// Returns the latest snapshot at or before a step in history.
    const Snapshot& snapshotFor(Step step) const;

    /// Runs `state` on with the journal's input. It returns when the next key arrives, and at the
    /// next edit, having applied it.
    Outcome run(State& state, const Traps& traps, std::uint64_t budget, RunBuffers& buffers) const;
    Outcome trace(State& state, RunBuffers& buffers) const;
    /// Gives the engine the input that has arrived, and returns the steps until more does.
    std::uint64_t offerInput(const State& state, RunBuffers& buffers) const;

    /// Notes that the machine has run to `state`, and takes a snapshot when one is due.
    void noteRunTo(State& state, std::uint64_t surcharge);

    /// Takes a snapshot, and thins out those that are far from the step `focus`.
    void takeSnapshot(State& state, Step focus);

    /// Forgets what came after `state`. Input is kept up to value number `inputEnd`.
    void dropFuture(const State& state, std::uint64_t inputEnd);

    /// These add to the journal at the end of history, where `state` must be.
    void edit(State& state, std::span<const Assignment> assignments);
    void supply(State& state, std::span<const Cell> input, std::optional<Step> arrival = {});

private:
    void thin(Step focus);
    void capJournal(State& state, std::size_t added);

    const Engine* engine_;
    Journal journal_;
    std::vector<Snapshot> snapshots_;
    Step end_;
    std::uint64_t surcharge_{};  ///< This has added up since a snapshot was last taken.
};

}  // namespace steplab
