#pragma once

// A *roster* is a CSV file that lists a class. `readRoster` finds its encoding, header and columns,
// and `matchRoster` (matching.hpp) then says which rows are members already. A preview and an
// import both do just this, on a worker. Staff overrule any step with their *choices*. A *question*
// about the file, or a *problem* in a row, stops the import until a choice settles it.

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/result.hpp"
#include "protocols/csv/csv.hpp"

namespace steplab {

struct Member;

/// These fit a whole university's export, with all its columns.
inline constexpr std::size_t maxRosterBytes = std::size_t{4} << 20U;
inline constexpr std::size_t maxRosterRows = 20'000;

/// The header is looked for in this many lines, since a title may stand above it.
inline constexpr std::size_t rosterHeadLines = 11;

/// Says what a column holds.
enum class RosterField : std::uint8_t { name, firstName, lastName, email, id };
inline constexpr std::array rosterFieldNames{"name", "firstName", "lastName", "email", "id"};

enum class RosterAction : std::uint8_t { automatic, add, match, skip };

struct RosterRowChoice {
    RosterAction action{};
    std::string member;  ///< This is the id of the member to match.
    std::optional<std::string> name;
};

struct RosterChoices {
    /// A column is given by its title, or by its number from 1. The number 0 means none.
    using Column = std::variant<std::size_t, std::string>;

    std::optional<std::string> encoding;
    std::optional<int> header;  ///< This is its line, or 0 if the file has none.
    std::map<RosterField, Column> columns;
    std::map<int, RosterRowChoice> rows;  ///< The key is the row's line.
    bool updatesNames{};                  ///< Matched members get the roster's names.
};

/// A question or a warning about the whole file.
struct RosterRemark {
    std::string_view about;  ///< It is `encoding`, `header`, `names` or `references`.
    std::string text;
};

enum class RosterStatus : std::uint8_t { added, matched, skipped, problem };
enum class RosterMatch : std::uint8_t { none, reference, otherColumn, name, choice };

struct RosterRow {
    csv::Row line;
    RosterRowChoice choice;
    RosterStatus status{};
    std::string nameInFile;
    std::string name;       ///< It differs from that if staff have given another.
    std::string reference;  ///< The e-mail address or student number; may be empty.
    std::string note;       ///< It says why the row has its status.
    std::vector<std::string_view> settledBy;  ///< These choices would end the row's problem.
    bool isUsuallySkipped{};

    // `matchRoster` sets these. They are valid while the lab's members stay as they are.
    RosterMatch matchedBy{};
    const Member* member{};
    const Member* formerHolder{};           ///< This other member loses the row's reference.
    std::vector<const Member*> candidates;  ///< The row may be one of these members.
    bool renamesMember{};

    void setProblem(std::string text, std::vector<std::string_view> choices);
};

/// Columns count from 0.
struct RosterColumns {
    std::map<RosterField, std::size_t> chosen;
    /// A row that has neither the chosen address nor the chosen id takes the first of these.
    std::vector<std::size_t> spares;
    /// The header says that these hold addresses or ids, whether or not they are used.
    std::set<std::size_t> identifying;
};

struct Roster {
    std::string encoding;
    std::vector<csv::Row> head;  ///< These are the lines that could be the header.
    csv::Row header;             ///< Its number is 0 if the file has none.
    RosterColumns columns;
    std::vector<RosterRemark> questions;
    std::vector<RosterRemark> warnings;
    std::vector<RosterRow> rows;  ///< Every line but the header has one.
};

/// Reads a CSV file as a spreadsheet or a course system saves it. It fails only if there is nothing
/// to show, or if a choice does not fit the file.
Result<Roster> readRoster(std::string_view bytes, const RosterChoices& choices = {});

/// Fails with the first question or problem that stops the import.
Result<> checkSettled(const Roster& roster);

/// A cell past the end of the line is empty.
std::string_view cellOf(const csv::Row& line, std::size_t column);

}  // namespace steplab
