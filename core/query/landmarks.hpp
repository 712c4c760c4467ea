#pragma once

#include <string>
#include <vector>

#include "core/query/replay.hpp"

namespace steplab {

/// Marks the first of `count` events of one kind that lie in one of the `HistoryParts`.
struct Landmark {
    enum class Kind : std::uint8_t { input, output, edit, bookmark };

    Kind kind{};
    Step step;  ///< This is the first step that has the result.
    std::uint64_t count{};
    std::string name;  ///< A bookmark has its own, and an edit has that of its place.
};

/// Finds what a timeline shows. It replays only the gaps between snapshots that have input or
/// output in them.
class LandmarkSearch {
public:
    struct Question {};

    LandmarkSearch(const Machine& machine, Question question);

    bool advance(std::uint64_t slice);
    double progress() const { return replay_.progressTo(end_); }
    /// They are in the order of their steps.
    const std::vector<Landmark>& answer() const { return landmarks_; }

private:
    void replayPart(TimeLeft& budget);
    Landmark* findMark(Landmark::Kind kind, Step step);
    void mark(Landmark::Kind kind, Step step, std::uint64_t count);
    void addEditsAndBookmarks();

    const Machine& machine_;
    Step end_;
    HistoryParts parts_;
    Replay replay_;
    Traps traps_;
    std::vector<Landmark> landmarks_;
};

}  // namespace steplab
