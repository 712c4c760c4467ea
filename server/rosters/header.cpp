#include <fmt/core.h>

#include <algorithm>

#include "server/rosters/cells.hpp"
#include "server/rosters/layout.hpp"
#include "server/rosters/titles.hpp"

namespace steplab {
namespace {

bool hasAddressOrId(const csv::Row& line) {
    return std::ranges::any_of(line.cells, looksLikeEmail) ||
           std::ranges::any_of(line.cells, looksLikeId);
}

const csv::Row* lineWithMostTitles(std::span<const csv::Row> head) {
    const csv::Row* best{};
    std::size_t most = 0;
    for (const csv::Row& line : head) {
        // A student may be called anything, but no header holds an address.
        if (std::ranges::any_of(line.cells, looksLikeEmail)) continue;
        const std::size_t count = columnsTitledBy(line).size();
        if (count <= most) continue;
        best = &line;
        most = count;
    }
    return best;
}

/// Without a known title, the file has no header if all its lines hold the same things.
void judgeByContent(Roster& roster, std::span<const csv::Row> lines) {
    const csv::Row& first = lines.front();
    const auto filled = columnsFilledBy(first);
    const auto other = std::ranges::find_if(
        lines, [&](const csv::Row& line) { return columnsFilledBy(line) != filled; });
    if (other == lines.end()) {
        if (hasAddressOrId(first)) return;
        roster.warnings.push_back(
            {"header", fmt::format("No header was found, so line {}, {}, is taken for a student.",
                                   first.number, inQuotes(first.cells.front()))});
        return;
    }
    // A header in an unknown language shows by having no address or id, as the line below it has.
    const auto student = std::ranges::find_if(roster.head, hasAddressOrId);
    if (student != roster.head.begin() && student != roster.head.end()) roster.header = student[-1];
    roster.questions.push_back(
        {"header",
         fmt::format(
             "The roster has no known header, and lines {} and {} hold different things. {}",
             first.number, other->number,
             roster.header.number == 0
                 ? "Is every line a student?"
                 : fmt::format("Is line {} the header?", roster.header.number))});
}

}  // namespace

Result<> findRosterHeader(Roster& roster, std::span<const csv::Row> lines,
                          std::optional<int> chosen) {
    if (chosen == 0) return {};
    if (chosen) {
        const auto line = std::ranges::find(lines, *chosen, &csv::Row::number);
        if (line == lines.end()) {
            return fail(fmt::format("line {} of the roster is empty, so it is no header", *chosen));
        }
        roster.header = *line;
    } else if (const csv::Row* titled = lineWithMostTitles(roster.head)) {
        roster.header = *titled;
    } else {
        judgeByContent(roster, lines);
    }
    return {};
}

}  // namespace steplab
