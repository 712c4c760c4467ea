#include "server/labs/roster.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "server/host/names.hpp"
#include "server/labs/roster_columns.hpp"

namespace steplab {
namespace {

/// What a chat or a Markdown page puts around a table.
bool isCodeFence(const csv::Row& line) {
    return line.cells.size() == 1 && line.cells.front().starts_with("```");
}

/// Not the title, the header or a repeat of it, a sum, or the line that Canvas puts first.
bool isStudent(const csv::Row& line, const csv::Row* header) {
    if (header != nullptr && (line.number < header->number || line.cells == header->cells))
        return false;
    const std::string first = lowerCased(line.cells.front());
    return first != "total" && first != "points possible";
}

Result<RosterRow> rosterRow(const csv::Row& line, const RosterColumns& columns) {
    if (columns.header != nullptr && line.cells.size() > columns.header->cells.size()) {
        return fail("it has more cells than the header. A name with a comma needs quotes");
    }
    const auto cell = [&line](RosterColumns::Column column) {
        return column && *column < line.cells.size() ? line.cells[*column] : "";
    };
    std::string reference = cell(columns.email);
    if (reference.empty()) reference = cell(columns.number);
    std::string name = cell(columns.name);
    if (name.empty()) name = cell(columns.given) + ' ' + cell(columns.family);
    if (name == " ") name = reference;

    const Result<std::string> cleaned = cleanName(name);
    if (!cleaned) return fail(cleaned.error());
    if (reference.empty()) return RosterRow{*cleaned};
    return cleanName(reference).map([&](const std::string& it) { return RosterRow{*cleaned, it}; });
}

}  // namespace

Result<std::vector<RosterRow>> parseRoster(std::string_view bytes) {
    if (bytes.size() > maxRosterBytes) {
        return fail(fmt::format("a roster has at most {} MiB", maxRosterBytes >> 20U));
    }
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
        return fail("the roster is a workbook: save it as CSV");
    }
    auto lines = decodeText(bytes).and_then(
        [](const std::string& text) { return csv::parse(text, maxRosterRows); });
    if (!lines) return fail("the roster cannot be read: " + lines.error().message);
    std::erase_if(*lines, isCodeFence);
    if (lines->empty()) return fail("the roster is empty");

    const Result<RosterColumns> columns = findRosterColumns(*lines);
    if (!columns) return fail(columns.error());

    std::vector<RosterRow> rows;
    std::map<std::string, int> seenAt;
    for (const csv::Row& line : *lines) {
        if (!isStudent(line, columns->header)) continue;
        const Result<RosterRow> row = rosterRow(line, *columns);
        if (!row)
            return fail(fmt::format("line {} of the roster: {}", line.number, row.error().message));
        const std::string& identity = row->reference.empty() ? row->name : row->reference;
        const auto [first, isNew] = seenAt.try_emplace(nameKey(identity), line.number);
        if (!isNew) {
            return fail(fmt::format(
                "line {} of the roster: {} is on line {} too. Each student needs a name, an e-mail "
                "address or an id of their own",
                line.number, inQuotes(identity), first->second));
        }
        rows.push_back(*row);
    }
    if (rows.empty()) return fail("the roster has a header and no students");
    return rows;
}

RosterMatcher::RosterMatcher(const std::map<std::string, Member>& members) {
    for (const auto& [id, member] : members) {
        if (!member.reference.empty()) byReference_.emplace(nameKey(member.reference), &member);
        byName_.emplace(nameKey(member.name), &member);
    }
}

const Member* RosterMatcher::match(const RosterRow& row) {
    if (const auto known = byReference_.find(nameKey(row.reference)); known != byReference_.end()) {
        return known->second;
    }
    const auto [begin, end] = byName_.equal_range(nameKey(row.name));
    const auto namesake = std::find_if(begin, end, [&row](const auto& it) {
        return row.reference.empty() || it.second->reference.empty();
    });
    return namesake == end ? nullptr : byName_.extract(namesake).mapped();
}

}  // namespace steplab
