#include "core/debug/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace steplab {
namespace {

/// This many steps take a third of a millisecond. A snapshot adds under 1% to that, and the first
/// step back has no more to replay.
constexpr std::uint64_t snapshotInterval = 262'144;

/// No gap is longer than history divided by this, which bounds the slowest jump.
constexpr std::uint64_t evenGaps = 20;

/// Replaying fewer steps than this is as quick as restoring a snapshot.
constexpr std::uint64_t closestGap = 128;

/// A journal that fills quickly gets snapshots this often, so that it can be cut in small parts.
constexpr std::size_t entriesPerSnapshot = 4096;

/// Applies the edits at the step that the engine has just reached.
Outcome applyEdits(State& state, std::span<const Edit> upcoming, Outcome outcome) {
    for (const Edit& edit : upcoming) {
        if (edit.step != state.step()) break;
        state.write(edit.assignment);
    }
    return outcome == Outcome::halt && !state.processor.halted ? Outcome::proceed : outcome;
}

}  // namespace

std::span<const Edit> Journal::editsAt(Step step) const {
    const auto found = std::ranges::equal_range(edits, step, {}, &Edit::step);
    return {found.begin(), found.end()};
}

std::span<const Edit> Journal::editsAfter(Step step) const {
    return {std::ranges::upper_bound(edits, step, {}, &Edit::step), edits.end()};
}

std::span<const Arrival> Journal::arrivalsAfter(Step step) const {
    return {std::ranges::upper_bound(arrivals, step, {}, &Arrival::step), arrivals.end()};
}

std::span<const Arrival> Journal::arrivalsFrom(std::uint64_t value) const {
    return {std::ranges::lower_bound(arrivals, value, {}, &Arrival::input), arrivals.end()};
}

Step Journal::lastChange() const {
    return std::max(edits.empty() ? Step{} : edits.back().step,
                    arrivals.empty() ? Step{} : arrivals.back().step);
}

std::span<const Cell> Journal::inputAfter(std::uint64_t consumed) const {
    return std::span{input}.subspan(std::min<std::uint64_t>(consumed - firstInput, input.size()));
}

Result<> checkPendingInput(std::size_t values) {
    if (values <= Journal::capacity) return {};
    return fail(fmt::format("too much input: at most {} values can wait to be read, not {}",
                            Journal::capacity, values));
}

Timeline::Timeline(const Engine& engine, Journal journal, std::vector<Snapshot> snapshots, Step end)
    : engine_{&engine}, journal_{std::move(journal)}, snapshots_{std::move(snapshots)}, end_{end} {}

const Snapshot& Timeline::snapshotFor(Step step) const {
    return *std::prev(
        std::ranges::upper_bound(snapshots_, std::max(step, start()), {}, &Snapshot::step));
}

std::uint64_t Timeline::offerInput(const State& state, RunBuffers& buffers) const {
    const std::uint64_t consumed = state.processor.inputs;
    buffers.input = journal_.inputAfter(consumed);
    buffers.arrivals = journal_.arrivals;
    const auto later = journal_.arrivalsAfter(state.step());
    if (later.empty()) return std::numeric_limits<std::uint64_t>::max();
    const std::uint64_t arrived = later.front().input - std::min(later.front().input, consumed);
    buffers.input = buffers.input.first(std::min<std::uint64_t>(arrived, buffers.input.size()));
    return later.front().step - state.step();
}

Outcome Timeline::run(State& state, const Traps& traps, std::uint64_t budget,
                      RunBuffers& buffers) const {
    const auto upcoming = journal_.editsAfter(state.step());
    if (!upcoming.empty()) budget = std::min(budget, upcoming.front().step - state.step());
    budget = std::min(budget, offerInput(state, buffers));
    return applyEdits(state, upcoming, engine_->run(state, traps, budget, buffers));
}

Outcome Timeline::trace(State& state, RunBuffers& buffers) const {
    const auto upcoming = journal_.editsAfter(state.step());
    offerInput(state, buffers);
    return applyEdits(state, upcoming, engine_->trace(state, buffers));
}

void Timeline::noteRunTo(State& state, std::uint64_t surcharge) {
    const Step step = state.step();
    end_ = std::max(end_, step);
    const Snapshot& latest = step == end_ ? snapshots_.back() : snapshotFor(step);
    surcharge_ += surcharge;
    if (step - latest.step() + surcharge_ >= snapshotInterval) takeSnapshot(state, step);
}

void Timeline::takeSnapshot(State& state, Step focus) {
    const auto place = std::ranges::lower_bound(snapshots_, state.step(), {}, &Snapshot::step);
    if (place != snapshots_.end() && place->step() == state.step()) {
        *place = state.capture();
    } else {
        snapshots_.insert(place, state.capture());
    }
    surcharge_ = 0;
    thin(focus);
}

// Just behind the focus a gap may be as long as its distance from there, so going back n steps
// replays about n, and the count of snapshots grows with the logarithm of the run.
void Timeline::thin(Step focus) {
    const std::uint64_t evenGap = (end_ - start()) / evenGaps;
    for (std::size_t index = snapshots_.size() - 1; index-- > 1;) {
        const Step from = snapshots_[index - 1].step();
        const Step to = snapshots_[index + 1].step();
        std::uint64_t allowed = evenGap;
        if (snapshots_[index].step() <= focus) {
            allowed = std::min(allowed, to < focus ? focus - to : 0);
        }
        if (to - from <= std::max(allowed, closestGap)) {
            snapshots_.erase(snapshots_.begin() + static_cast<std::ptrdiff_t>(index));
        }
    }
}

void Timeline::dropFuture(const State& state, std::uint64_t inputEnd) {
    end_ = state.step();
    snapshots_.erase(std::ranges::upper_bound(snapshots_, end_, {}, &Snapshot::step),
                     snapshots_.end());
    journal_.edits.resize(journal_.edits.size() - journal_.editsAfter(end_).size());
    journal_.input.resize(journal_.input.size() - journal_.inputAfter(inputEnd).size());
    journal_.arrivals.resize(journal_.arrivals.size() - journal_.arrivalsFrom(inputEnd).size());
}

void Timeline::edit(State& state, std::span<const Assignment> assignments) {
    // Room is made at once, or a large edit would move the journal several times.
    auto entry = journal_.edits.insert(journal_.edits.end(), assignments.size(), {state.step()});
    for (const Assignment& assignment : assignments) {
        state.write(assignment);
        (entry++)->assignment = assignment;
    }
    // A snapshot includes the edits at its own step.
    if (snapshots_.back().step() == state.step()) snapshots_.back() = state.capture();
    capJournal(state, assignments.size());
}

void Timeline::supply(State& state, std::span<const Cell> input, std::optional<Step> arrival) {
    if (arrival) {
        // A key cannot overtake one that is still on its way.
        journal_.arrivals.push_back({journal_.firstInput + journal_.input.size(),
                                     std::max(*arrival, journal_.lastChange())});
    }
    journal_.input.insert(journal_.input.end(), input.begin(), input.end());
    capJournal(state, input.size());
}

void Timeline::capJournal(State& state, std::size_t added) {
    const std::size_t size = journal_.edits.size() + journal_.input.size();
    const bool isFull = size > Journal::capacity;
    if (isFull || size % entriesPerSnapshot < added) takeSnapshot(state, state.step());
    if (!isFull) return;

    // Cut a quarter, so that the next entry does not cut again.
    const auto leavesRoom = [&](const Snapshot& snapshot) {
        return journal_.editsAfter(snapshot.step()).size() +
                   journal_.inputAfter(snapshot.processor.inputs).size() <=
               Journal::capacity / 4 * 3;
    };
    snapshots_.erase(snapshots_.begin(),
                     std::find_if(snapshots_.begin(), std::prev(snapshots_.end()), leavesRoom));
    const Processor& first = snapshots_.front().processor;
    const auto edits = journal_.editsAfter(first.step);
    const auto input = journal_.inputAfter(first.inputs);
    const auto arrivals = journal_.arrivalsFrom(first.inputs);
    journal_ = {{edits.begin(), edits.end()},
                first.inputs,
                {input.begin(), input.end()},
                {arrivals.begin(), arrivals.end()}};
}

}  // namespace steplab
