#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace steplab {

/// This diff tells where each line of a text is after an edit. It follows lines that were moved or
/// re-indented, and its cost is linear in the texts' length. Both texts must outlive it.
class LineMap {
public:
    LineMap(std::string_view before, std::string_view after);

    /// Lines count from 1. A changed line goes to the new line nearby that is most like it, and a
    /// deleted one to the line that took its place.
    int follow(int line) const;
    /// This is the last line after the edit. Lines that were deleted from the end map beyond it.
    int lastLine() const;

private:
    /// Each line's partner is the index of the same line in the other version.
    struct TextVersion {
        explicit TextVersion(std::string_view text);
        bool isUnpaired(int index) const;

        std::vector<std::string_view> lines;
        std::vector<std::optional<int>> partners;
    };

    void pair(int before, int after);
    void pairEqualLines(std::size_t mostCopies);
    void pairNeighbours(int direction);
    /// Returns the new index of the nearest paired line in that direction, or of the text's edge.
    int neighbourInAfter(int index, int direction) const;
    /// Finds the new line most like an old one, among those that adjoin `neighbour` in that
    /// direction.
    std::optional<int> mostSimilarBeside(int index, int neighbour, int direction) const;

    TextVersion before_;
    TextVersion after_;
};

}  // namespace steplab
