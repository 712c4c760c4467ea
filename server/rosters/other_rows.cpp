#include <algorithm>
#include <string>
#include <string_view>

#include "core/text/ascii.hpp"
#include "server/rosters/cells.hpp"
#include "server/rosters/layout.hpp"

// What is said here of Canvas follows its lib/gradebook_exporter.rb.
namespace steplab {
namespace {

bool isCanvasPointsRow(const csv::Row& line) {
    return equalsIgnoringCase(line.cells.front(), "Points Possible");
}

/// Canvas never translates "Manual Posting". Its older versions wrote "Muted".
bool isCanvasPolicyRow(const csv::Row& line) {
    return line.cells.front().empty() &&
           std::ranges::all_of(line.cells, [](const std::string& cell) {
               return cell.empty() || cell == "Muted" ||
                      cell.find("Manual Posting") != std::string::npos;
           });
}

std::string_view cellUnder(const csv::Row& header, std::string_view title, const csv::Row& line) {
    const auto found = std::ranges::find(header.cells, title);
    if (found == header.cells.end()) return {};
    return cellOf(line, static_cast<std::size_t>(found - header.cells.begin()));
}

/// Canvas makes up its test student's login, which is a SHA-1 digest.
bool hasDigestAsLogin(const csv::Row& header, const csv::Row& line) {
    constexpr std::size_t digestLength = 40;
    const std::string_view login = cellUnder(header, "SIS Login ID", line);
    return login.size() == digestLength &&
           std::ranges::all_of(login, [](char c) { return digitValue(c) < 16; });
}

bool isNamedTestStudent(const csv::Row& line) {
    const std::string& first = line.cells.front();
    return first == "Student, Test" || first == "Test Student" ||
           (first == "Student" && cellOf(line, 1) == "Test");
}

/// The test student has no id from the school and no address. In another language it shows only by
/// coming last, with a login unlike that of the student above it.
bool isCanvasTestStudent(const Roster& roster, const RosterRow& row) {
    const csv::Row& header = roster.header;
    const bool isSuspect =
        isNamedTestStudent(row.line) || (&row == &roster.rows.back() && roster.rows.size() > 1 &&
                                         hasDigestAsLogin(header, row.line) &&
                                         !hasDigestAsLogin(header, roster.rows.end()[-2].line));
    return isSuspect && std::ranges::none_of(row.line.cells, looksLikeEmail) &&
           cellUnder(header, "SIS User ID", row.line).empty();
}

std::string_view whyNoStudent(const Roster& roster, const RosterRow& row, bool isCanvas) {
    const csv::Row& line = row.line;
    if (line.number < roster.header.number) return "It stands above the header.";
    if (line.cells == roster.header.cells) return "It repeats the header.";
    if (equalsIgnoringCase(line.cells.front(), "total")) return "It is a sum.";
    if (isCanvasPointsRow(line)) return "It is Canvas's row of points.";
    if (isCanvasPolicyRow(line)) return "It is Canvas's row of posting policies.";
    if (isCanvas && isCanvasTestStudent(roster, row)) return "It is Canvas's test student.";
    return {};
}

}  // namespace

void skipOtherRosterRows(Roster& roster) {
    const bool isCanvas = std::ranges::count(roster.header.cells, "SIS Login ID") != 0 ||
                          std::ranges::any_of(roster.head, isCanvasPointsRow);
    for (RosterRow& row : roster.rows) {
        const std::string_view reason = whyNoStudent(roster, row, isCanvas);
        row.isUsuallySkipped = !reason.empty();
        if (row.choice.action == RosterAction::skip ||
            (row.choice.action == RosterAction::automatic && row.isUsuallySkipped)) {
            row.status = RosterStatus::skipped;
            row.note = row.isUsuallySkipped ? reason : "You chose to skip it.";
        }
    }
}

}  // namespace steplab
