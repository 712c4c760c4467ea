#pragma once

// The server reads class rosters with `parse`. Reports, scores and lists of links are written with
// `formatRow`, and a gradebook is filled in with `replaceCells`. A cell here is a spreadsheet's,
// not a machine's.

#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"

namespace steplab::csv {

struct Row {
    int number{};  ///< The row starts on this line, counted from 1.
    std::vector<std::string> cells;
};

/// Splits UTF-8 text with LF line ends as in RFC 4180. The separator is a comma, semicolon or tab:
/// the one that Excel's `sep=` line names, else the one that most lines have. Cells are trimmed.
/// Blank cells at the end of a line are left out, and so are blank lines.
Result<std::vector<Row>> parse(std::string_view text, std::size_t maxRows);

struct CellEdit {
    int line{};  ///< This is a `Row::number`.
    std::size_t column{};
    std::string text;  ///< It is ASCII, with no quote and no line end.
};

/// Changes cells of a file, and no other byte of it. The edits come from what `parse` has made of
/// the decoded file, and are in its order, with one at most in a row.
Result<std::string> replaceCells(std::string_view bytes, const std::vector<CellEdit>& edits);

/// Writes one row with its newline. A cell that a spreadsheet would take for a formula gets an
/// apostrophe in front, so that it stays text.
std::string formatRow(const std::vector<std::string>& cells);

}  // namespace steplab::csv
