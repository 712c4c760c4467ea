#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"
#include "protocols/csv/csv.hpp"

namespace steplab::lms {

/// These fit the largest lab, with a term's columns.
inline constexpr std::size_t maxSheetBytes = std::size_t{8} << 20U;
inline constexpr std::size_t maxSheetRows = 20'000;

/// Says who a row of a sheet is about. What the sheet does not say is empty.
struct SheetStudent {
    csv::Row row;
    std::string name;
    std::string canvasId;
    std::string participantId;
    std::string group;
    /// These are the addresses, logins and numbers that a roster might have, addresses first.
    std::vector<std::string> references;
    std::optional<bool> isLate;

    std::string_view cell(std::size_t column) const;
};

struct ScoreColumn {
    std::size_t index{};
    std::string title;
    std::optional<double> pointsPossible;
};

/// A sheet is Canvas's gradebook export, Moodle's grading worksheet of one assignment, Moodle's
/// export of all grades, or any table with a header that is like that last one.
struct Sheet {
    std::vector<SheetStudent> students;
    std::vector<ScoreColumn>
        columns;  ///< Totals and other columns that no import reads are absent.
    bool hasCanvasIds{};
    bool hasParticipantIds{};
    bool mayHaveGroups{};  ///< A number in the download's names may then be a group's.
    bool hasDecimalComma{};
};

/// The errors are only the cause.
Result<Sheet> readSheet(std::string_view bytes);

/// The name may leave out Canvas's ` (123)`, or Moodle's `Assignment: ` and ` (Real)`. The error
/// lists the columns.
Result<ScoreColumn> findScoreColumn(const Sheet& sheet, std::string_view name);

/// Reads a number with a decimal point or a decimal comma.
std::optional<double> parseSheetNumber(std::string_view cell);

}  // namespace steplab::lms
