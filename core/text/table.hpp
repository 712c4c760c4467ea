#pragma once

#include <optional>
#include <string>
#include <vector>

namespace steplab {

using TableRow = std::vector<std::string>;

struct TableLayout {
    std::size_t indent{};
    std::optional<std::size_t> rightAlignedColumn;
};

/// Returns a line for each row, with two spaces between columns. Rows may differ in length, and a
/// column whose cells are all empty is left out. Control characters become `?`, because a cell may
/// hold what another user typed.
std::string formatTable(std::vector<TableRow> rows, const TableLayout& layout = {});

}  // namespace steplab
