#include "server/rosters/roster.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/text/ascii.hpp"
#include "server/host/names.hpp"
#include "server/rosters/encodings.hpp"
#include "server/rosters/layout.hpp"

namespace steplab {
namespace {

/// A chat or a Markdown page puts such lines around a table.
bool isCodeFence(const csv::Row& line) {
    return line.cells.size() == 1 && line.cells.front().starts_with("```");
}

Result<std::vector<csv::Row>> readRosterLines(Roster& roster, std::string_view bytes,
                                              const RosterChoices& choices) {
    if (bytes.size() > maxRosterBytes) {
        return fail(fmt::format("a roster has at most {} MiB", maxRosterBytes >> 20U));
    }
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
        return fail("the roster is a workbook: save it as CSV");
    }
    auto lines = decodeRoster(bytes, choices.encoding).and_then([&](const RosterText& decoded) {
        roster.encoding = decoded.encoding;
        if (decoded.isGuess) {
            roster.warnings.push_back({"encoding",
                                       "The file is not UTF-8, so it is read as windows-1252. If a "
                                       "name looks wrong, it is in another encoding."});
        }
        return csv::parse(decoded.text, maxRosterRows);
    });
    if (!lines) return fail("the roster cannot be read: " + lines.error().message);
    std::erase_if(*lines, isCodeFence);
    if (lines->empty()) return fail("the roster is empty");
    return lines;
}

Result<> attachRowChoices(Roster& roster, const RosterChoices& choices) {
    for (const auto& [line, choice] : choices.rows) {
        const auto row = std::ranges::lower_bound(roster.rows, line, {},
                                                  [](const auto& it) { return it.line.number; });
        if (row == roster.rows.end() || row->line.number != line) {
            return fail(fmt::format("no row of the roster starts on line {}", line));
        }
        row->choice = choice;
    }
    return {};
}

/// A row with more cells than this has probably had a name cut in two at a comma.
std::size_t widestRosterRow(const Roster& roster) {
    if (roster.header.number == 0) return SIZE_MAX;
    std::size_t width = roster.header.cells.size();
    for (const auto& [field, column] : roster.columns.chosen) width = std::max(width, column + 1);
    return width;
}

void readStudent(RosterRow& row, const RosterColumns& columns, std::size_t widest) {
    const auto cell = [&](RosterField field) {
        const auto found = columns.chosen.find(field);
        return found == columns.chosen.end() ? "" : std::string{cellOf(row.line, found->second)};
    };
    std::string reference = cell(RosterField::email);
    if (reference.empty()) reference = cell(RosterField::id);
    for (const std::size_t spare : columns.spares) {
        if (!reference.empty()) break;
        reference = cellOf(row.line, spare);
    }
    std::string name = cell(RosterField::name);
    if (name.empty()) name = cell(RosterField::firstName) + ' ' + cell(RosterField::lastName);
    if (name == " ") name = reference;

    const Result<std::string> cleanedName = cleanName(row.choice.name.value_or(name));
    const Result<std::string> cleanedReference = reference.empty() ? "" : cleanName(reference);
    row.nameInFile = cleanName(name).value_or("");
    row.name = cleanedName.value_or("");
    row.reference = cleanedReference.value_or("");
    if (row.status == RosterStatus::skipped) return;
    if (row.line.cells.size() > widest && !row.choice.name) {
        row.setProblem("It has more cells than the header. A name with a comma needs quotes.",
                       {"name", "skip"});
    } else if (!cleanedName) {
        row.setProblem(fmt::format("It has no usable name: {}.", cleanedName.error().message),
                       {"name", "skip"});
    } else if (!cleanedReference) {
        row.setProblem(fmt::format("{} cannot be an address or an id.", inQuotes(reference)),
                       {"skip"});
    }
}

void findRepeatedStudents(Roster& roster) {
    std::map<std::string, int> seenAt;
    for (RosterRow& row : roster.rows) {
        if (row.status != RosterStatus::added) continue;
        const bool isByName = row.reference.empty();
        // Staff have said who this namesake is.
        if (isByName && row.choice.action != RosterAction::automatic) continue;
        const std::string& identity = isByName ? row.name : row.reference;
        const auto [first, isNew] = seenAt.try_emplace(nameKey(identity), row.line.number);
        if (isNew) continue;
        row.setProblem(fmt::format("{} is on line {} too. Each student needs a name, an e-mail "
                                   "address or an id of their own.",
                                   inQuotes(identity), first->second),
                       {"skip"});
        if (isByName) row.settledBy = {"new", "name", "skip"};
    }
}

}  // namespace

void RosterRow::setProblem(std::string text, std::vector<std::string_view> choices) {
    status = RosterStatus::problem;
    note = std::move(text);
    settledBy = std::move(choices);
}

Result<Roster> readRoster(std::string_view bytes, const RosterChoices& choices) {
    Roster roster;
    Result<std::vector<csv::Row>> lines = readRosterLines(roster, bytes, choices);
    if (!lines) return fail(lines.error());
    for (const csv::Row& line : *lines) {
        if (roster.head.size() < rosterHeadLines) roster.head.push_back(line);
    }
    if (auto found = findRosterHeader(roster, *lines, choices.header); !found) {
        return fail(found.error());
    }
    for (csv::Row& line : *lines) {
        if (line.number != roster.header.number) roster.rows.push_back({.line = std::move(line)});
    }
    if (auto attached = attachRowChoices(roster, choices); !attached) return fail(attached.error());
    skipOtherRosterRows(roster);
    if (auto found = findRosterColumns(roster, choices); !found) return fail(found.error());
    const std::size_t widest = widestRosterRow(roster);
    for (RosterRow& row : roster.rows) readStudent(row, roster.columns, widest);
    findRepeatedStudents(roster);
    return roster;
}

Result<> checkSettled(const Roster& roster) {
    if (!roster.questions.empty()) return fail(roster.questions.front().text);
    const auto problem = std::ranges::find(roster.rows, RosterStatus::problem, &RosterRow::status);
    if (problem != roster.rows.end()) {
        return fail(fmt::format("line {} of the roster: {}", problem->line.number, problem->note));
    }
    const auto isSkipped = [](const RosterRow& row) { return row.status == RosterStatus::skipped; };
    if (std::ranges::all_of(roster.rows, isSkipped)) return fail("the roster has no students");
    return {};
}

std::string_view cellOf(const csv::Row& line, std::size_t column) {
    return column < line.cells.size() ? line.cells[column] : std::string_view{};
}

}  // namespace steplab
