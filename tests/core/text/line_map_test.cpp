#include "core/text/line_map.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "tests/support/catch.hpp"

namespace steplab::test {
namespace {

using Lines = std::vector<int>;

/// The texts have a bar between their lines.
Lines followAll(std::string before, std::string after) {
    const auto count = static_cast<int>(std::ranges::count(before, '|')) + 1;
    std::ranges::replace(before, '|', '\n');
    std::ranges::replace(after, '|', '\n');
    const LineMap map{before, after};
    Lines lines;
    for (int line = 1; line <= count; ++line) lines.push_back(map.follow(line));
    return lines;
}

TEST_CASE("lines follow insertions, moves and new indentation") {
    CHECK(followAll("a|b|c", "x|a|y|  b|c") == Lines{2, 4, 5});
    CHECK(followAll("a|b|c|d", "a|c|b|d") == Lines{1, 3, 2, 4});
    CHECK(followAll("a|b|c|d", "c|d|a|b") == Lines{3, 4, 1, 2});
}

TEST_CASE("a repeated line goes with its neighbours") {
    CHECK(followAll("a|inc|b|inc|c", "inc|a|inc|b|inc|c") == Lines{2, 3, 4, 5, 6});
    CHECK(followAll("inc|a|inc|b", "inc|a|b|inc") == Lines{1, 2, 4, 3});
    CHECK(followAll("inc|inc|inc", "inc|inc|inc|inc") == Lines{1, 2, 3});
}

TEST_CASE("a changed line goes to the likest new line of its hunk") {
    CHECK(followAll("a|Skipcond 000|b", "a|/ fixed|Skipcond 400|Clear|b") == Lines{1, 3, 5});
    CHECK(followAll("1|2|3", "7|8|9") == Lines{1, 2, 3});
}

TEST_CASE("a deleted line goes to the line that took its place") {
    CHECK(followAll("a|b|c|d", "a|d") == Lines{1, 2, 2, 2});
    CHECK(followAll("a|b", "a") == Lines{1, 2});
    CHECK(followAll("a|b", "") == Lines{1, 1});
    CHECK(LineMap{"a", "b"}.follow(9) == 9);
}

}  // namespace
}  // namespace steplab::test
