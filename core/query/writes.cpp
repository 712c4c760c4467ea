#include "core/query/writes.hpp"

#include <algorithm>

#include "core/debug/calls.hpp"
#include "core/isa/values.hpp"

namespace steplab {

WritesSearch::WritesSearch(const Machine& machine, const Question& question)
    : program_{machine.program()},
      range_{rangeOf(machine.isa(), question.place)},
      end_{lastAskedStep(machine, question.end)},
      parts_{machine.timeline()},
      replay_{machine},
      watch_{machine, question.place, [this](const Write& write) { see(write); }},
      traps_{watch_.traps()},
      history_{.place = question.place,
               .writes = {stepInHistory(machine, question.step), question.limit}} {
    replay_.rewindFor(machine.timeline().start());
    history_.initial = replay_.state().read(question.place);
    watch_.seeFirstEdits();
    watch_.begin(replay_.state());
}

bool WritesSearch::advance(std::uint64_t slice) {
    for (auto budget = static_cast<TimeLeft>(slice); !replay_.hasReached(end_);) {
        if (budget <= 0) return false;
        const Step before = replay_.step();
        replay_.run(end_, traps_, budget);
        if (replay_.step() != before) watch_.see(replay_.state(), replay_.buffers.effects);
        if (openCall_ && !program_.isSystemAt(replay_.state().pc())) finishCall();
    }
    finishCall();
    return true;
}

void WritesSearch::see(const Write& write) {
    const State& state = replay_.state();
    if (openCall_ && write.instruction) {
        openCall_->after = write.after;
    } else if (write.instruction && !write.place.isCell() &&
               userFocus(program_, state) != state.focus()) {
        openCall_ = {write.place, {}, userFocus(program_, state), write.before, write.after, true};
        traps_.minimumDepth = userDepth(program_, state) + 1;
    } else {
        finishCall();
        add(write);
    }
}

void WritesSearch::finishCall() {
    if (!openCall_) return;
    openCall_->step = replay_.step();
    if (openCall_->after != openCall_->before) add(*openCall_);
    openCall_.reset();
    traps_.minimumDepth = 0;
}

void WritesSearch::add(const Write& write) {
    if (history_.writes.total() == 0) history_.initial = write.before;
    history_.writes.add(write.step, write);
    const std::int64_t value = toNumber(range_, write.after);
    std::vector<WriteHistory::Point>& plot = history_.plot;
    if (plot.empty() || parts_.of(plot.back().step) != parts_.of(write.step)) {
        plot.push_back({.least = value, .most = value});
    }
    WriteHistory::Point& point = plot.back();
    point = {write.step, value, std::min(point.least, value), std::max(point.most, value)};
}

}  // namespace steplab
