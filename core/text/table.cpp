#include "core/text/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// fmt knows which characters take two columns, but shows it only in the padding that it adds.
std::size_t terminalWidth(const std::string& text) {
    const std::size_t wideEnough = 2 * text.size();
    return wideEnough - (fmt::formatted_size("{:{}}", text, wideEnough) - text.size());
}

}  // namespace

std::string formatTable(std::vector<TableRow> rows, const TableLayout& layout) {
    std::vector<std::size_t> widths;
    for (TableRow& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t column = 0; column < row.size(); ++column) {
            row[column] = withoutControls(std::move(row[column]));
            widths[column] = std::max(widths[column], terminalWidth(row[column]));
        }
    }
    std::string text;
    for (const TableRow& row : rows) {
        std::string line(layout.indent, ' ');
        for (std::size_t column = 0; column < row.size(); ++column) {
            if (widths[column] == 0) continue;
            line += column == layout.rightAlignedColumn
                        ? fmt::format("{:>{}}  ", row[column], widths[column])
                        : fmt::format("{:<{}}  ", row[column], widths[column]);
        }
        text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
    }
    return text;
}

}  // namespace steplab
