#include "core/query/landmarks.hpp"

#include <algorithm>
#include <ranges>

#include "core/query/value_names.hpp"

namespace steplab {

LandmarkSearch::LandmarkSearch(const Machine& machine, Question /*question*/)
    : machine_{machine},
      end_{machine.timeline().end()},
      parts_{machine.timeline()},
      replay_{machine},
      traps_{machine.isa().cellCount} {
    replay_.rewindFor(machine.timeline().start());
}

bool LandmarkSearch::advance(std::uint64_t slice) {
    for (auto budget = static_cast<TimeLeft>(slice); !replay_.hasReached(end_);) {
        if (budget <= 0) return false;
        replayPart(budget);
    }
    addEditsAndBookmarks();
    return true;
}

void LandmarkSearch::replayPart(TimeLeft& budget) {
    const Processor before = replay_.state().processor;
    const auto snapshots = machine_.timeline().snapshots();
    const auto next = std::ranges::upper_bound(snapshots, before.step, {}, &Snapshot::step);
    const bool isLastGap = next == snapshots.end();
    const bool mayRead = isLastGap || next->processor.inputs != before.inputs;
    const bool mayPrint = isLastGap || next->processor.outputs != before.outputs;
    if (!mayRead && !mayPrint) {
        budget -= static_cast<TimeLeft>(replay_.state().memory.size() / Page::size);
        return replay_.restore(*next);
    }

    // Once a part has its marks, the engine need not return at each further value.
    const Step first = before.step + 1;
    traps_.watchesConsole = (mayRead && findMark(Landmark::Kind::input, first) == nullptr) ||
                            (mayPrint && findMark(Landmark::Kind::output, first) == nullptr);
    const Step gapEnd = isLastGap ? end_ : next->step();
    replay_.run(std::min({end_, gapEnd, parts_.lastStepOf(parts_.of(first))}), traps_, budget);
    const Processor& after = replay_.state().processor;
    mark(Landmark::Kind::input, after.step, after.inputs - before.inputs);
    mark(Landmark::Kind::output, after.step, after.outputs - before.outputs);
}

/// Marks are added in the order of their steps, so the one of a part is among the last.
Landmark* LandmarkSearch::findMark(Landmark::Kind kind, Step step) {
    for (Landmark& landmark : landmarks_ | std::views::reverse) {
        if (parts_.of(landmark.step) != parts_.of(step)) break;
        if (landmark.kind == kind) return &landmark;
    }
    return nullptr;
}

void LandmarkSearch::mark(Landmark::Kind kind, Step step, std::uint64_t count) {
    if (count == 0) return;
    Landmark* landmark = findMark(kind, step);
    if (landmark == nullptr) landmark = &landmarks_.emplace_back(Landmark{kind, step});
    landmark->count += count;
}

void LandmarkSearch::addEditsAndBookmarks() {
    for (const Edit& edit : machine_.timeline().journal().edits) {
        mark(Landmark::Kind::edit, edit.step, 1);
        std::string& name = landmarks_.back().name;
        if (name.empty()) name = valueName(machine_.program(), edit.assignment.place);
    }
    for (const Bookmark& bookmark : machine_.bookmarks()) {
        landmarks_.push_back({Landmark::Kind::bookmark, bookmark.step, 1, bookmark.name});
    }
    std::ranges::sort(landmarks_, {}, [](const Landmark& landmark) {
        return std::pair{landmark.step, landmark.kind};
    });
}

}  // namespace steplab
