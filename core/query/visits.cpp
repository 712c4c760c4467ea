#include "core/query/visits.hpp"

#include <algorithm>

namespace steplab {

VisitsSearch::VisitsSearch(const Machine& machine, const Question& question)
    : end_{lastAskedStep(machine, question.end)},
      replay_{machine},
      traps_{machine.isa().cellCount},
      history_{question.address, {stepInHistory(machine, question.step), question.limit}} {
    replay_.rewindFor(machine.timeline().start());
    traps_.stopBefore(question.address, replay_.state().memory);
}

bool VisitsSearch::advance(std::uint64_t slice) {
    for (auto budget = static_cast<TimeLeft>(slice); !replay_.hasReached(end_);) {
        if (budget <= 0) return false;
        const Step before = replay_.step();
        const bool isHere = replay_.state().pc() == history_.address;
        replay_.run(end_, traps_, budget);
        const bool wasReplaced = replay_.buffers.effects.exception && replay_.step() == before + 1;
        if (isHere && replay_.step() != before && !wasReplaced) history_.steps.add(before, before);
    }
    return true;
}

ProfileSearch::ProfileSearch(const Machine& machine, Question question)
    : end_{lastAskedStep(machine, question.end)},
      replay_{machine},
      profile_(machine.isa().cellCount) {
    replay_.rewindFor(machine.timeline().start());
}

bool ProfileSearch::advance(std::uint64_t slice) {
    replay_.buffers.visits = profile_;
    // Counting makes each instruction take about twice as long.
    for (auto budget = static_cast<TimeLeft>(slice / 2); !replay_.hasReached(end_);) {
        if (budget <= 0) return false;
        replay_.run(end_, Traps::none(), budget);
    }
    return true;
}

std::vector<LineCount> countLines(const Program& program, const Profile& profile) {
    std::vector<LineCount> lines;
    for (const LineSpan& span : program.lines) {
        const std::uint64_t count = profile[span.address.value];
        if (span.isCode || count > 0) lines.push_back({span.file, span.line, span.address, count});
    }
    std::ranges::sort(lines, {},
                      [](const LineCount& it) { return std::tuple{it.file, it.line, it.address}; });
    // A line that has made several instructions counts as its first.
    const auto repeats = std::ranges::unique(
        lines, {}, [](const LineCount& it) { return std::pair{it.file, it.line}; });
    lines.erase(repeats.begin(), repeats.end());
    return lines;
}

}  // namespace steplab
