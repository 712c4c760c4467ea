#include "protocols/console/trace_format.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>
#include <utility>

#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/table.hpp"
#include "protocols/csv/csv.hpp"

namespace steplab::console {
namespace {

std::string formatInRadix(const Isa& isa, Range range, Word value, unsigned radix) {
    const auto bits = static_cast<int>(std::bit_width(range.count - 1));
    switch (radix) {
        case 10: return std::to_string(toNumber(range, value));
        case 16: return fmt::format("{:0{}X}", value, (bits + 3) / 4);
        case 2: return fmt::format("{:0{}b}", value, bits);
        default: return formatDigits(isa, range, value);
    }
}

std::string lineCellOf(const Program& program, Address address) {
    const LineSpan* span = program.lineAt(address);
    if (span == nullptr) return {};
    if (span->file == 0) return std::to_string(span->line);
    return fmt::format("{}:{}", program.file(span->file).name(), span->line);
}

/// A negative value must stay a number, so only the cells that hold text are guarded as text.
std::string csvRow(const TableRow& cells, std::size_t textCells) {
    const auto values = cells.begin() + static_cast<std::ptrdiff_t>(textCells);
    std::string line = csv::formatRow({cells.begin(), values});
    line.pop_back();
    for (const std::string& value : std::span{values, cells.end()}) line += ',' + value;
    return line + '\n';
}

std::string markdownRow(const TableRow& cells) {
    std::string line = "|";
    for (const std::string& cell : cells) {
        line += ' ';
        for (const char character : withoutControls(cell)) {
            if (std::string_view{"\\|`*_[]<>&~$"}.find(character) != std::string_view::npos) {
                line += '\\';
            }
            line += character;
        }
        line += " |";
    }
    return line + '\n';
}

}  // namespace

Result<TraceFormat> TraceFormat::parse(std::string_view radix, std::string_view layout) {
    TraceFormat format;
    if (radix == "10" || radix == "16" || radix == "2") {
        format.radix = static_cast<unsigned>(*parseNumber(radix));
    } else if (!radix.empty()) {
        return fail(fmt::format("the radix is 10, 16 or 2, not {}", inQuotes(radix)));
    }
    if (layout == "csv" || layout == "markdown") {
        format.layout = layout == "csv" ? Layout::csv : Layout::markdown;
    } else if (!layout.empty() && layout != "text") {
        return fail(fmt::format("the format is text, csv or markdown, not {}", inQuotes(layout)));
    }
    return format;
}

std::vector<std::string> formatTraceValues(const Isa& isa, std::span<const TraceColumn> columns,
                                           const TraceRow& row, unsigned radix) {
    std::vector<std::string> values;
    values.reserve(columns.size());
    for (std::size_t column = 0; column < columns.size(); ++column) {
        values.push_back(formatInRadix(isa, columns[column].range(isa), row.values[column], radix));
    }
    return values;
}

std::string formatTrace(const Program& program, std::span<const TraceColumn> columns,
                        const std::deque<TraceRow>& rows, TraceFormat format, bool hasHeader) {
    std::vector<TableRow> table;
    if (hasHeader) {
        TableRow& header = table.emplace_back(TableRow{"step", "line", "instruction"});
        for (const TraceColumn& column : columns) header.push_back(column.name);
    }
    for (const TraceRow& row : rows) {
        TableRow& cells = table.emplace_back(
            TableRow{std::to_string(row.step.value), lineCellOf(program, row.address), row.text});
        for (std::string& value : formatTraceValues(*program.isa, columns, row, format.radix)) {
            cells.push_back(std::move(value));
        }
    }
    if (format.layout == TraceFormat::Layout::text) {
        return formatTable(std::move(table), {.rightAlignedColumn = 0});
    }
    std::string text;
    for (const TableRow& cells : table) {
        const bool isHeader = std::exchange(hasHeader, false);
        if (format.layout == TraceFormat::Layout::csv) {
            text += csvRow(cells, isHeader ? cells.size() : cells.size() - columns.size());
        } else {
            text +=
                markdownRow(cells) + (isHeader ? markdownRow(TableRow(cells.size(), "---")) : "");
        }
    }
    return text;
}

}  // namespace steplab::console
