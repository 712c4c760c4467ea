#include "server/labs/roster_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/ascii.hpp"

namespace steplab {
namespace {

constexpr std::size_t maxTitleLines = 10;

/// The first of `titles` that the line has, whatever its case, spaces and punctuation.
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

}  // namespace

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

}  // namespace steplab
