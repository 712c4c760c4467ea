#include "core/query/writes.hpp"

#include <algorithm>

#include "core/isa/values.hpp"

namespace steplab {

WritesSearch::WritesSearch(const Machine& machine, const Question& question)
    : range_{rangeOf(machine.isa(), question.place)},
      end_{lastAskedStep(machine, question.end)},
      parts_{machine.timeline()},
      replay_{machine},
      watch_{machine, question.place, [this](const Write& write) { add(write); }},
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
        replay_.run(end_, watch_.traps(), budget);
        if (replay_.step() != before) watch_.see(replay_.state(), replay_.buffers.effects);
    }
    return true;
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
