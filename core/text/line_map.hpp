#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace steplab {

/// A line diff that tells where each line of a text is after an edit. It follows lines that were
/// moved or indented anew, and its cost grows with the texts' length alone. The texts outlive it.
class LineMap {
public:
    LineMap(std::string_view before, std::string_view after);

    /// Lines count from 1. A changed line goes to the new line nearby that is most like it, and a
    /// deleted one to the line that took its place.
    int follow(int line) const;
    /// Of the text after the edit. Lines that were deleted from the end go beyond it.
    int lastLine() const;

private:
    /// One of the two texts. Each line's partner is the index of the same line in the other text.
    struct TextVersion {
        explicit TextVersion(std::string_view text);
        bool isUnpaired(int index) const;

        std::vector<std::string_view> lines;
        std::vector<std::optional<int>> partners;
    };

    void pair(int before, int after);
    void pairEqualLines(std::size_t mostCopies);
    void pairNeighbours(int direction);
    /// The new index of the nearest paired line in that direction, or of the text's edge.
    int neighbourInAfter(int index, int direction) const;
    /// Of the new lines that adjoin `neighbour` in that direction, the one most like an old line.
    std::optional<int> mostSimilarBeside(int index, int neighbour, int direction) const;

    TextVersion before_;
    TextVersion after_;
};

}  // namespace steplab
