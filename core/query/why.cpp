#include "core/query/why.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/debug/calls.hpp"
#include "core/debug/place_names.hpp"
#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/query/chain_text.hpp"
#include "core/query/value_names.hpp"
#include "core/text/terminal_filter.hpp"

namespace steplab {
namespace {

/// The first answer is cut once all three of a rule's numbers are reached.
struct CutRule {
    std::uint64_t runSteps;
    std::uint64_t links;
    std::uint64_t budget;
};

/// A shorter run gets its whole chain in about a second. Each budget is a few milliseconds.
constexpr std::array cutRules{
    CutRule{1'000'000, 10, 1'500'000},
    // Even a short chain needs the whole run, to show that nothing wrote a cell.
    CutRule{50'000'000, 1, 5'000'000},
};

}  // namespace

WhySearch::WhySearch(const Machine& machine, const Question& question)
    : machine_{machine},
      subject_{question.subject},
      top_{stepInHistory(machine, question.step)},
      mayCut_{!question.wantsAll},
      replay_{machine} {
    // Every instruction writes the pc, so only what chose the path can explain it.
    const Place* place = std::get_if<Place>(&subject_);
    if (place != nullptr && *place == pcPlace) subject_ = Here{};

    if (const auto* printed = std::get_if<Printed>(&subject_)) {
        const auto snapshots = machine.timeline().snapshots();
        const auto after = std::ranges::upper_bound(
            snapshots, printed->index, {}, [](const Snapshot& it) { return it.processor.outputs; });
        replay_.restore(after == snapshots.begin() ? *after : *std::prev(after));
        top_ = machine.timeline().end();
    } else if (top_ != replay_.step()) {
        replay_.rewindFor(top_);
    }
}

bool WhySearch::advance(std::uint64_t slice) {
    auto budget = static_cast<TimeLeft>(slice);
    spent_ += slice;
    if (!builder_ && !reachSubject(budget)) return false;
    const bool isWhole = goBack(budget);
    if (!isWhole && !isLongEnough()) return false;

    chain_ = tellChain(machine_, *builder_, claim_);
    chain_.step = top_;
    if (!isWhole) chain_.cutAt = trace_->position();
    if (awaitedDecision_) chain_.summary += " No branch or call has chosen its path so far.";
    if (!advice_.empty() && builder_->first() && builder_->links()[*builder_->first()].isSystem &&
        chain_.rows.front().kind != Chain::Kind::input) {
        chain_.summary += fmt::format(" {}", advice_);
    }
    return true;
}

bool WhySearch::reachSubject(TimeLeft& budget) {
    if (const auto* printed = std::get_if<Printed>(&subject_)) return reachPrint(*printed, budget);
    while (!replay_.hasReached(top_)) {
        if (budget <= 0) return false;
        replay_.run(top_, Traps::none(), budget);
    }
    top_ = replay_.step();
    if (const Place* place = std::get_if<Place>(&subject_)) {
        const Isa& isa = machine_.isa();
        const Word value = replay_.state().read(*place);
        begin(fmt::format("{} is {}", valueName(machine_.program(), *place),
                          describeValue(isa, *place, toNumber(rangeOf(isa, *place), value))));
        builder_->beginAtPlace(*place, value);
        if (replay_.state().processor.halted && !place->isCell()) {
            advice_ = describeSystemHalt(machine_.program(), replay_.state());
        }
    } else {
        beginAtHere();
    }
    return true;
}

bool WhySearch::reachPrint(Printed printed, TimeLeft& budget) {
    const Processor& processor = replay_.state().processor;
    const bool isForgotten = processor.outputs > printed.index;
    Traps traps{machine_.isa().cellCount};
    traps.watchesConsole = true;
    while (processor.outputs <= printed.index && !replay_.hasReached(top_)) {
        if (budget <= 0) return false;
        replay_.run(top_, traps, budget);
    }
    top_ = replay_.step();
    const std::string name = fmt::format("Output {}", printed.index + 1);
    if (isForgotten) {
        begin(name + " is older than the history that is kept");
    } else if (processor.outputs <= printed.index) {
        begin(fmt::format("{} does not exist: the program has printed {} so far", name,
                          processor.outputs));
    } else {
        const std::vector<Cell>& output = replay_.buffers.output;
        awaitedPrint_ = output.size() - static_cast<std::size_t>(processor.outputs - printed.index);
        const std::int64_t number = numberShown(machine_.isa().cellRange, output[*awaitedPrint_]);
        begin(fmt::format("{} is {}", name, describeConsoleValue(machine_, number)));
        // No trap springs for a print, so the trace is told that every step may matter.
        trace_->traps.minimumDepth = UINT64_MAX;
    }
    return true;
}

void WhySearch::beginAtHere() {
    const Program& program = machine_.program();
    const State& state = replay_.state();
    begin("The program reached " + locationName(program, userFocus(program, state)));
    trace_->traps.minimumDepth = awaitedDecision_.emplace(program, state).depth() + 1;
}

void WhySearch::begin(std::string claim) {
    claim_ = std::move(claim);
    builder_.emplace(machine_, trace_.emplace(machine_, replay_, top_).traps);
    const Journal& journal = machine_.timeline().journal();
    edits_ = std::span{journal.edits}.first(journal.edits.size() - journal.editsAfter(top_).size());
}

/// Returns true when the chain is whole.
bool WhySearch::goBack(TimeLeft& budget) {
    while ((builder_->wantsMore() || awaitedPrint_ || awaitedDecision_) && !trace_->isDone()) {
        const TracedStep* step = trace_->previous(budget);
        if (step == nullptr && !trace_->isDone()) return false;
        if (step != nullptr) see(*step);
    }
    followEditsFrom(Step{});
    return builder_->findOrigins(budget);
}

void WhySearch::see(const TracedStep& step) {
    followEditsFrom(step.step);
    if (!awaitedPrint_ && !awaitedDecision_) return builder_->follow(step);
    const TracedStep* first = awaitedPrint_ ? &step : awaitedDecision_->see(step);
    if (first == nullptr) return;
    trace_->traps.minimumDepth = 0;
    if (awaitedPrint_)
        return builder_->beginAtPrint(step, *std::exchange(awaitedPrint_, std::nullopt));

    const std::optional<Address> jump = awaitedDecision_->lastJump();
    if (jump && jump != first->address)
        claim_ += " by the jump on " + locationName(machine_.program(), *jump) + ',';
    builder_->beginAtDecision(*first, jump);
    awaitedDecision_.reset();
}

/// The state at a step includes its edits, so they came after the instruction that led there.
void WhySearch::followEditsFrom(Step step) {
    for (; !edits_.empty() && edits_.back().step >= step;
         edits_ = edits_.first(edits_.size() - 1)) {
        const Edit& edit = edits_.back();
        if (awaitedDecision_ && edit.assignment.place == pcPlace) {
            builder_->beginAtPlace(pcPlace, edit.assignment.value);
            awaitedDecision_.reset();
            trace_->traps.minimumDepth = 0;
        }
        builder_->followEdit(edit);
    }
}

bool WhySearch::isLongEnough() const {
    // The depth is watched until a row of the operating system has found its call.
    const bool hasFirstRow = builder_->first() && trace_->traps.minimumDepth == 0;
    if (!mayCut_ || trace_->isDone() || !hasFirstRow) return false;
    return std::ranges::any_of(cutRules, [&](const CutRule& rule) {
        return top_ - machine_.timeline().start() >= rule.runSteps &&
               builder_->length() >= rule.links && spent_ >= rule.budget;
    });
}

double WhySearch::progress() const {
    const std::uint64_t length = top_ - machine_.timeline().start();
    if (!trace_ || length == 0) return 0;
    return static_cast<double>(top_ - trace_->position()) / static_cast<double>(length);
}

std::size_t WhySearch::heapBytes() const {
    return builder_ ? trace_->heapBytes() + builder_->heapBytes() : 0;
}

std::uint64_t countOwnOutput(const Machine& machine) {
    const State& now = machine.state();
    const Address exit = userFocus(machine.program(), now);
    if (!now.processor.halted || exit == now.focus()) return now.processor.outputs;

    // This is not sliced, so it looks only at the last few steps, and gives up on a far snapshot.
    constexpr std::uint64_t longestHalting = 4096;
    Replay replay{machine};
    replay.rewindFor(now.step() - std::min(longestHalting, now.step().value));
    Traps traps{machine.isa().cellCount};
    traps.stopBefore(exit, replay.state().memory);
    std::uint64_t outputs = now.processor.outputs;
    for (TimeLeft budget = 4 * Timeline::nearby; !replay.hasReached(now.step());) {
        if (budget <= 0) return now.processor.outputs;
        if (replay.state().pc() == exit) outputs = replay.state().processor.outputs;
        replay.run(now.step(), traps, budget);
    }
    return outputs;
}

std::optional<Printed> findPrinted(const Machine& machine, std::size_t offset) {
    const std::uint64_t outputs = machine.state().processor.outputs;
    const std::span<const Cell> values = machine.output().upTo(outputs);
    OutputFormatter formatter{machine.isa(), machine.setup().io};
    TerminalFilter filter;
    std::size_t units = 0;
    for (std::size_t index = 0; index < values.size(); ++index) {
        std::string text = formatter.format(values.subspan(index, 1));
        if (machine.isa().hasKeyboard) text = filter.pass(text);
        for (const char byte : text) {
            // A character of four bytes takes two units, and its later bytes take none.
            if ((byte & 0xC0) != 0x80) units += (byte & 0xF8) == 0xF0 ? 2 : 1;
        }
        if (units > offset) return Printed{outputs - values.size() + index};
    }
    return std::nullopt;
}

}  // namespace steplab
