#include "core/text/line_map.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <unordered_map>
#include <utility>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

/// A changed line is compared with at most this many new ones, which bounds the cost of a rewrite.
constexpr int largestHunk = 256;

/// Counts the characters that two lines share at their starts and at their ends.
std::ptrdiff_t similarity(std::string_view one, std::string_view other) {
    const auto head = std::ranges::mismatch(one, other).in1 - one.begin();
    const auto tail = std::mismatch(one.rbegin(), one.rend(), other.rbegin(), other.rend()).first;
    return head + (tail - one.rbegin());
}

}  // namespace

LineMap::TextVersion::TextVersion(std::string_view text)
    : lines{splitLines(text)}, partners(lines.size()) {
    for (std::string_view& line : lines) line = trimmed(line);
}

bool LineMap::TextVersion::isUnpaired(int index) const {
    return index >= 0 && index < std::ssize(lines) && !partners[index];
}

// This is Heckel's method: a line that occurs once in each text is a sure pair, and equal lines
// next to a pair are paired too. The last pass finds a repeated line that was moved.
LineMap::LineMap(std::string_view before, std::string_view after) : before_{before}, after_{after} {
    pairEqualLines(1);
    pairNeighbours(+1);
    pairNeighbours(-1);
    pairEqualLines(SIZE_MAX);
}

void LineMap::pair(int before, int after) {
    before_.partners[before] = after;
    after_.partners[after] = before;
}

void LineMap::pairEqualLines(std::size_t mostCopies) {
    std::unordered_map<std::string_view, std::pair<std::vector<int>, std::vector<int>>> copies;
    for (int index = 0; index < std::ssize(before_.lines); ++index) {
        if (before_.isUnpaired(index)) copies[before_.lines[index]].first.push_back(index);
    }
    for (int index = 0; index < std::ssize(after_.lines); ++index) {
        if (after_.isUnpaired(index)) copies[after_.lines[index]].second.push_back(index);
    }
    for (const auto& [text, found] : copies) {
        const auto& [olds, news] = found;
        if (text.empty() || olds.size() != news.size() || olds.size() > mostCopies) continue;
        for (std::size_t copy = 0; copy < olds.size(); ++copy) pair(olds[copy], news[copy]);
    }
}

void LineMap::pairNeighbours(int direction) {
    const auto edge = [&](const TextVersion& version) {
        return direction > 0 ? 0 : static_cast<int>(version.lines.size()) - 1;
    };
    std::optional<int> next = edge(after_);
    for (int index = edge(before_); index >= 0 && index < std::ssize(before_.lines);
         index += direction) {
        if (next && before_.isUnpaired(index) && after_.isUnpaired(*next) &&
            before_.lines[index] == after_.lines[*next]) {
            pair(index, *next);
        }
        next = before_.partners[index];
        if (next) *next += direction;
    }
}

int LineMap::lastLine() const {
    return std::max(static_cast<int>(after_.lines.size()), 1);
}

int LineMap::follow(int line) const {
    const int index = line - 1;
    if (index < 0 || index >= std::ssize(before_.lines)) return line;
    if (const auto partner = before_.partners[index]) return *partner + 1;

    // The line is in a hunk of changed lines, whose new lines lie beside those of its neighbours.
    const int above = neighbourInAfter(index, -1);
    const int below = neighbourInAfter(index, +1);
    std::optional<int> mostSimilar = mostSimilarBeside(index, above, +1);
    if (!mostSimilar) mostSimilar = mostSimilarBeside(index, below, -1);
    return mostSimilar.value_or(below) + 1;
}

int LineMap::neighbourInAfter(int index, int direction) const {
    while (before_.isUnpaired(index)) index += direction;
    if (index < 0) return -1;
    if (index == std::ssize(before_.lines)) return static_cast<int>(after_.lines.size());
    return *before_.partners[index];
}

std::optional<int> LineMap::mostSimilarBeside(int index, int neighbour, int direction) const {
    int distance = 1;
    while (before_.isUnpaired(index - direction * distance)) ++distance;

    std::optional<int> mostSimilar;
    std::pair<std::ptrdiff_t, int> best{-1, 0};
    for (int away = 1; away <= largestHunk; ++away) {
        const int candidate = neighbour + direction * away;
        if (!after_.isUnpaired(candidate)) break;
        const std::pair score{similarity(before_.lines[index], after_.lines[candidate]),
                              -std::abs(away - distance)};
        if (score <= best) continue;
        best = score;
        mostSimilar = candidate;
    }
    return mostSimilar;
}

}  // namespace steplab
