#include "core/debug/machine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <limits>

#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// The last snapshot on the way to a target lies this far before it.
constexpr std::uint64_t finalApproach = 128;

/// How many output values the console still shows after a far jump.
constexpr std::uint64_t consoleContext = 1024;
/// A terminal needs enough of them to redraw a whole screen with its colours.
constexpr std::uint64_t terminalContext = OutputLog::capacity / 2;

/// How many values of input the console recalls.
constexpr std::size_t inputContext = 16;

/// A record spreads this many snapshots over history, besides the two at its position.
constexpr std::uint64_t recordedGaps = 8;

/// What one return from the engine costs, in instructions.
constexpr std::uint64_t replayOverhead = 32;

Step stepBefore(Step step) {
    return step == Step{} ? step : step - 1;
}

State stateWithPresets(const Program& program, const Setup& setup) {
    State state = initialState(program);
    for (const Assignment& preset : setup.presets) state.write(preset);
    return state;
}

}  // namespace

Machine::Machine(std::shared_ptr<const Program> program, Setup setup,
                 std::shared_ptr<const ProgramFile> file)
    : program_{std::move(program)},
      setup_{std::move(setup)},
      file_{std::move(file)},
      state_{stateWithPresets(*program_, setup_)},
      timeline_{*isa().engine, {.input = setup_.input}, {state_.capture()}, Step{}} {
    buildIndex();
}

Machine::Machine(MachineRecord record, State state)
    : program_{std::move(record.program)},
      setup_{std::move(record.setup)},
      state_{std::move(state)},
      timeline_{*isa().engine, std::move(record.journal), std::move(record.snapshots), record.end},
      output_{std::move(record.output)},
      bookmarks_{std::move(record.bookmarks)} {
    state_.restore(timeline_.snapshotFor(record.position));
    buildIndex();
}

// Whoever loads a large program has time for this, and whoever asks the first question may not.
void Machine::buildIndex() const {
    program_->index.of(*program_);
}

Result<Machine> Machine::load(Program program, const SetupText& setup,
                              std::optional<ProgramFile> file) {
    Result<Setup> resolved = resolveSetup(program, setup);
    if (!resolved) return fail(resolved.error());
    return Machine{std::make_shared<const Program>(std::move(program)), std::move(*resolved),
                   file ? std::make_shared<const ProgramFile>(std::move(*file)) : nullptr};
}

Machine Machine::restarted(std::vector<Cell> input) const {
    Machine fresh{program_, setup_, file_};
    fresh.timeline_ = {
        *isa().engine, {.input = std::move(input)}, {fresh.state_.capture()}, Step{}};
    return fresh;
}

Result<Machine> Machine::restore(MachineRecord record) {
    if (auto valid = validate(record); !valid) return fail(valid.error());
    State state{record.program->isa->cellCount};
    return Machine{std::move(record), std::move(state)};
}

MachineRecord Machine::record() const {
    const Step position = state_.step();
    const Snapshot* justBefore = &timeline_.snapshotFor(stepBefore(position));
    const std::uint64_t gap = (timeline_.end() - timeline_.start()) / recordedGaps;

    std::vector<Snapshot> snapshots;
    for (const Snapshot& snapshot : timeline_.snapshots()) {
        const Step step = snapshot.step();
        const bool isDue = snapshots.empty() || step - snapshots.back().step() > gap;
        if (step != position && (isDue || &snapshot == justBefore)) snapshots.push_back(snapshot);
    }
    const auto later = std::ranges::upper_bound(snapshots, position, {}, &Snapshot::step);
    snapshots.insert(later, State{state_}.capture());
    return {.program = program_,
            .isaRevision = isa().revision,
            .setup = setup_,
            .journal = timeline_.journal(),
            .snapshots = std::move(snapshots),
            .position = position,
            .end = timeline_.end(),
            .output = output_,
            .bookmarks = bookmarks_};
}

Machine Machine::withoutHistory() const {
    const Journal& journal = timeline_.journal();
    return Machine{{.program = program_,
                    .setup = {.io = setup_.io},
                    .journal = {.firstInput = journal.firstInput,
                                .input = journal.input,
                                .arrivals = journal.arrivals},
                    .snapshots = {State{state_}.capture()},
                    .position = state_.step(),
                    .end = state_.step(),
                    .output = output_},
                   state_};
}

std::string Machine::consoleText() const {
    return OutputFormatter{isa(), setup_.io}.format(output_.upTo(state_.processor.outputs));
}

std::span<const Cell> Machine::recentInput() const {
    const std::span<const Cell> given = timeline_.journal().input;
    const std::span<const Cell> consumed = given.first(given.size() - pendingInput().size());
    return consumed.last(std::min(consumed.size(), inputContext));
}

std::span<const Cell> Machine::pendingInput() const {
    return timeline_.journal().inputAfter(state_.processor.inputs);
}

bool Machine::needsInput() const {
    State ahead = state_;
    RunBuffers buffers{.waitsAtEmptyKeyboard = true};
    return timeline_.trace(ahead, buffers) == Outcome::input;
}

std::optional<ExecutedInstruction> Machine::lastInstruction() const {
    if (state_.step() == timeline_.start()) return std::nullopt;
    const Step previous = state_.step() - 1;
    const Snapshot& snapshot = timeline_.snapshotFor(previous);
    // An imported history may have no snapshot near, and this must answer at once.
    if (previous - snapshot.step() > Timeline::nearby) return std::nullopt;

    State before = state_;
    before.restore(snapshot);
    RunBuffers buffers;
    for (std::uint64_t surcharge = 0; before.step() < previous; surcharge += buffers.surcharge) {
        if (surcharge > surchargeLimit(Timeline::nearby)) return std::nullopt;
        const auto outcome =
            timeline_.run(before, Traps::none(), previous - before.step(), buffers);
        if (outcome != Outcome::proceed) return std::nullopt;
    }
    State after = before;
    timeline_.trace(after, buffers);
    buffers.effects.instruction = before.pc();
    return ExecutedInstruction{std::move(before), std::move(buffers.effects)};
}

Result<> Machine::edit(std::span<const Assignment> assignments) {
    for (const auto& [place, value] : assignments) {
        if (!hasPlace(isa(), place)) return fail(fmt::format("{} has no such place", isa().id));
        const Range range = rangeOf(isa(), place);
        if (value >= range.count) return fail(fit(range, value).error());
    }
    if (assignments.empty()) return {};
    // The input that the run was launched with belongs to every future.
    const std::uint64_t consumed = state_.processor.inputs;
    const auto typed = timeline_.journal().arrivalsFrom(consumed);
    const std::uint64_t launched = std::max<std::uint64_t>(consumed, setup_.input.size());
    dropFuture(typed.empty() ? launched : std::min(launched, typed.front().input));
    timeline_.edit(state_, assignments);
    noteJournalChange();
    return {};
}

Result<> Machine::supply(std::span<const Cell> input, std::uint64_t delay) {
    return addInput(input, isa().hasKeyboard ? std::optional{state_.step() + delay} : std::nullopt);
}

Result<> Machine::supplyInAdvance(std::span<const Cell> input) {
    return addInput(input, std::nullopt);
}

Result<> Machine::addInput(std::span<const Cell> input, std::optional<Step> arrival) {
    if (input.empty()) return {};
    const std::size_t kept = state_.step() == timeline_.end() ? pendingInput().size() : 0;
    if (auto room = checkPendingInput(kept + input.size()); !room) return room;
    dropFuture(state_.processor.inputs);
    timeline_.supply(state_, input, arrival);
    noteJournalChange();
    return {};
}

void Machine::noteJournalChange() {
    ++revision_;
    std::erase_if(bookmarks_, [&](const Bookmark& bookmark) {
        return bookmark.step < timeline_.start() || bookmark.step > timeline_.end();
    });
}

Result<> Machine::addBookmark(std::string name) {
    if (name.size() > Bookmark::maxNameBytes) {
        return fail(fmt::format("a bookmark's name has at most {} bytes", Bookmark::maxNameBytes));
    }
    if (!removeBookmark(name) && bookmarks_.size() == Bookmark::maxCount) {
        return fail(fmt::format("a machine has at most {} bookmarks", Bookmark::maxCount));
    }
    const auto later = std::ranges::upper_bound(bookmarks_, state_.step(), {}, &Bookmark::step);
    bookmarks_.insert(later, {std::move(name), state_.step()});
    return {};
}

Result<> Machine::removeBookmark(std::string_view name) {
    if (std::erase_if(bookmarks_, [&](const auto& each) { return each.name == name; }) > 0)
        return {};
    return fail("there is no bookmark " + inQuotes(name));
}

void Machine::dropFuture(std::uint64_t inputEnd) {
    if (state_.step() == timeline_.end()) return;
    timeline_.dropFuture(state_, inputEnd);
    output_.truncate(state_.processor.outputs);
}

Outcome Machine::run(const Traps& traps, std::uint64_t budget, RunBuffers& buffers) {
    const Outcome outcome = timeline_.run(state_, traps, budget, buffers);
    noteProgress(buffers);
    return outcome;
}

Outcome Machine::trace(RunBuffers& buffers) {
    const Outcome outcome = timeline_.trace(state_, buffers);
    noteProgress(buffers);
    return outcome;
}

void Machine::noteProgress(const RunBuffers& buffers) {
    output_.record(state_.processor.outputs - buffers.output.size(), buffers.output);
    timeline_.noteRunTo(state_, buffers.surcharge);
}

// The snapshot lies before the target, so that the last instruction is always near a snapshot, and
// far enough back that replay fills a console whose log is elsewhere.
const Snapshot& Machine::snapshotToReplayFrom(Step target) const {
    const Snapshot* snapshot = &timeline_.snapshotFor(stepBefore(target));
    const std::uint64_t outputs = snapshot->processor.outputs;
    const std::uint64_t shownFrom =
        outputs - std::min(outputs, isa().hasKeyboard ? terminalContext : consoleContext);
    const auto fillsConsole = [&](std::uint64_t count) {
        return count <= shownFrom || output_.upTo(count).size() >= count - shownFrom;
    };
    while (snapshot != timeline_.snapshots().data() && !fillsConsole(snapshot->processor.outputs)) {
        --snapshot;
    }
    return *snapshot;
}

bool Machine::seekWithin(Step target, std::uint64_t budget) {
    target = std::clamp(target, timeline_.start(), timeline_.end());
    if (state_.step() == target) return true;
    const Snapshot& snapshot = snapshotToReplayFrom(target);
    if (state_.step() > target || state_.step() < snapshot.step()) {
        state_.restore(snapshot);
    }

    // Snapshots at halving distances from the target make the steps back that follow cheap.
    RunBuffers buffers;
    for (std::uint64_t surcharge = 0; state_.step() < target; surcharge += buffers.surcharge) {
        if (budget == 0) {
            // The jump may be cut short here, and the machine then needs a snapshot nearby.
            timeline_.noteRunTo(state_, surcharge);
            return false;
        }
        const Step from = state_.step();
        const std::uint64_t left = target - from;
        const Step waypoint = left > finalApproach ? target - std::bit_floor(left - 1) : target;
        const Outcome outcome =
            timeline_.run(state_, Traps::none(), std::min(budget, waypoint - from), buffers);
        output_.record(state_.processor.outputs - buffers.output.size(), buffers.output);
        // Short of the target, this happens only where an imported history does not replay.
        if (outcome != Outcome::proceed) return true;
        budget -= std::min(budget, state_.step() - from + buffers.surcharge + replayOverhead);
        if (state_.step() == waypoint && waypoint != target) {
            timeline_.takeSnapshot(state_, target);
            // The snapshots before this one may be thinned out now, so the machine moves past it.
            budget = std::max<std::uint64_t>(budget, 1);
        }
    }
    return true;
}

void Machine::seek(Step target) {
    seekWithin(target, std::numeric_limits<std::uint64_t>::max());
}

}  // namespace steplab
