#include "server/labs/roster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <span>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "protocols/csv/csv.hpp"
#include "server/host/names.hpp"

namespace steplab {
namespace {

/// Says which column of a roster holds what. Columns count from 0.
struct RosterColumns {
    using Column = std::optional<std::size_t>;

    Column name;
    Column given;
    Column family;
    Column email;
    Column number;

    const csv::Row* header{};  ///< The students follow it. Null when they start at once.

    bool operator==(const RosterColumns&) const = default;
};

constexpr std::size_t maxTitleLines = 10;

/// Finds the first of `titles` that the line has, whatever its case, spaces and punctuation.
RosterColumns::Column findColumn(const csv::Row& line,
                                 std::initializer_list<std::string_view> titles) {
    std::vector<std::string> keys;
    for (const std::string& cell : line.cells) {
        std::erase_if(keys.emplace_back(lowerCased(cell)),
                      [](char c) { return !isAsciiLetter(c) && !isAsciiDigit(c); });
    }
    for (const std::string_view title : titles) {
        const auto key = std::ranges::find(keys, title);
        if (key != keys.end()) return static_cast<std::size_t>(key - keys.begin());
    }
    return std::nullopt;
}

RosterColumns columnsTitledBy(const csv::Row& line) {
    RosterColumns columns{
        .name = findColumn(line, {"name", "fullname", "studentname", "displayname", "student",
                                  "names", "students", "nom"}),
        .given =
            findColumn(line, {"firstname", "givenname", "forename", "first", "vorname", "prnom"}),
        .family = findColumn(line, {"lastname", "surname", "familyname", "last", "nachname"}),
        .email = findColumn(line, {"email", "emailaddress", "mail", "emailadresse"}),
        .number = findColumn(line, {"reference", "studentid", "studentnumber", "idnumber",
                                    "sisuserid", "sid", "id", "username", "login"}),
        .header = &line,
    };
    // Beside a given name, "Name" is the family's.
    if (columns.given && !columns.family) std::swap(columns.family, columns.name);
    return columns;
}

std::ptrdiff_t countKnown(const RosterColumns& it) {
    const auto all = {it.name, it.given, it.family, it.email, it.number};
    return std::ranges::count_if(all, &RosterColumns::Column::has_value);
}

bool looksLikeEmail(const std::string& cell) {
    return cell.find('@') != std::string::npos;
}

bool looksLikeId(const std::string& cell) {
    return 2 * std::ranges::count_if(cell, isAsciiDigit) > std::ssize(cell);
}

RosterColumns columnsFilledBy(const csv::Row& line) {
    RosterColumns columns;
    for (std::size_t index = 0; index < line.cells.size(); ++index) {
        const std::string& cell = line.cells[index];
        RosterColumns::Column* column = columns.given ? &columns.family : &columns.given;
        if (looksLikeId(cell)) column = &columns.number;
        if (looksLikeEmail(cell)) column = &columns.email;
        if (!cell.empty() && !*column) *column = index;
    }
    return columns;
}

/// Goes by the header, which may stand under a title, or else by what the lines hold, if they
/// agree. There must be at least one line.
Result<RosterColumns> findRosterColumns(std::span<const csv::Row> lines) {
    RosterColumns best;
    for (const csv::Row& line : lines.first(std::min(lines.size(), maxTitleLines + 1))) {
        // A student may be called anything, but no header holds an address.
        if (std::ranges::any_of(line.cells, looksLikeEmail)) continue;
        const RosterColumns titled = columnsTitledBy(line);
        if (countKnown(titled) > countKnown(best)) best = titled;
    }
    if (best.header != nullptr) return best;

    const RosterColumns first = columnsFilledBy(lines.front());
    for (const csv::Row& line : lines) {
        if (columnsFilledBy(line) == first) continue;
        return fail(
            fmt::format("lines {} and {} of the roster hold different things. Put a header such as "
                        "`name,email` above the students",
                        lines.front().number, line.number));
    }
    return first;
}

/// A chat or a Markdown page puts such lines around a table.
bool isCodeFence(const csv::Row& line) {
    return line.cells.size() == 1 && line.cells.front().starts_with("```");
}

/// Leaves out a title, the header or a repeat of it, a sum, and the line that Canvas puts first.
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
