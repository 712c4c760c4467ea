#include "protocols/csv/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <string_view>

#include "core/text/ascii.hpp"

namespace steplab::csv {
namespace {

/// A spreadsheet has this many columns.
constexpr std::size_t maxColumns = 16'384;

/// This is enough to see past a title.
constexpr int linesToGuessFrom = 50;

char guessSeparator(std::string_view text) {
    std::map<char, int> linesWith;
    std::set<char> inLine;
    bool isQuoted = false;
    for (const char c : text) {
        if (c == '"') isQuoted = !isQuoted;
        if (isQuoted) continue;
        if (inLine.insert(c).second) ++linesWith[c];
        if (c == '\n') inLine.clear();
        if (linesWith['\n'] == linesToGuessFrom) break;
    }
    // A comma is the likeliest to be part of a name, so it loses a tie.
    const char best = std::ranges::max({';', '\t', ','}, {}, [&](char c) { return linesWith[c]; });
    return linesWith[best] == 0 ? ',' : best;
}

/// Excel reads a first line such as `sep=;`.
bool namesSeparator(std::string_view text) {
    return text.size() > 4 && equalsIgnoringCase(text.substr(0, 4), "sep=");
}

char separatorOf(std::string_view text) {
    return namesSeparator(text) ? text[4] : guessSeparator(text);
}

class RowParser {
public:
    RowParser(std::string_view text, char separator) : rest_{text}, separator_{separator} {}

    bool isAtEnd() const { return rest_.empty(); }

    /// Gives each cell of the row last read as it stands in the text, with its quotes and spaces.
    const std::vector<std::string_view>& writtenCells() const { return written_; }

    Result<Row> readRow() {
        Row row{.number = number_};
        written_.clear();
        for (bool isLast = false; !isLast;) {
            const std::string_view start = rest_;
            Result<std::string> text = readCell();
            if (!text) return fail(fmt::format("line {}: {}", row.number, text.error().message));
            if (row.cells.size() == maxColumns) {
                return fail(fmt::format("line {}: more than {} columns", row.number, maxColumns));
            }
            row.cells.push_back(std::move(*text));
            written_.push_back(start.substr(0, start.size() - rest_.size()));
            isLast = !skip(separator_);
        }
        while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
        if (skip('\n')) ++number_;
        return row;
    }

private:
    bool skip(char c) {
        if (!rest_.starts_with(c)) return false;
        rest_.remove_prefix(1);
        return true;
    }

    std::string_view takeUntil(std::string_view ends) {
        const std::string_view taken = rest_.substr(0, rest_.find_first_of(ends));
        rest_.remove_prefix(taken.size());
        return taken;
    }

    Result<std::string> readCell() {
        while (skip(' ')) {
        }
        std::string text;
        for (bool isFirst = true; skip('"'); isFirst = false) {
            if (!isFirst) text += '"';
            text += takeUntil("\"");
            if (!skip('"')) return fail("a quote is never closed");
        }
        number_ += static_cast<int>(std::ranges::count(text, '\n'));
        text += takeUntil(std::string{separator_, '\n'});
        return std::string{trimmed(text)};
    }

    std::string_view rest_;
    char separator_;
    int number_ = 1;
    std::vector<std::string_view> written_;
};

/// Says how a file stores the ASCII characters that give a table its shape.
struct CodeUnits {
    std::size_t start{};  ///< The byte order mark has this many bytes.
    std::size_t width = 1;
    std::size_t lowByte{};

    static CodeUnits of(std::string_view bytes) {
        if (bytes.starts_with("\xFF\xFE")) return {2, 2, 0};
        if (bytes.starts_with("\xFE\xFF")) return {2, 2, 1};
        return {bytes.starts_with("\xEF\xBB\xBF") ? 3U : 0U};
    }

    /// Gives one character for each unit, with LF line ends, so that its positions are the file's.
    std::string shapeOf(std::string_view bytes) const {
        std::string shape;
        for (std::size_t at = start; at + width <= bytes.size(); at += width) {
            const bool isWide = width == 2 && bytes[at + 1 - lowByte] != 0;
            shape += isWide ? '?' : bytes[at + lowByte];
        }
        for (std::size_t at = 0; at < shape.size(); ++at) {
            if (shape[at] == '\r') shape[at] = shape[at + 1] == '\n' ? ' ' : '\n';
        }
        return shape;
    }

    std::string encode(std::string_view ascii) const {
        std::string bytes(ascii.size() * width, '\0');
        for (std::size_t at = 0; at < ascii.size(); ++at) bytes[at * width + lowByte] = ascii[at];
        return bytes;
    }
};

bool looksLikeFormula(std::string_view cell) {
    const std::size_t start = cell.find_first_not_of(" \n");
    return start != std::string_view::npos &&
           std::string_view{"=+-@\t\r"}.find(cell[start]) != std::string_view::npos;
}

std::string encodeCell(const std::string& cell) {
    std::string text = looksLikeFormula(cell) ? "'" + cell : cell;
    // Some spreadsheets also split at semicolons and tabs.
    if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char character : text) quoted.append(character == '"' ? 2 : 1, character);
    return quoted + '"';
}

}  // namespace

Result<std::vector<Row>> parse(std::string_view text, std::size_t maxRows) {
    const bool isNamed = namesSeparator(text);
    RowParser parser{text, separatorOf(text)};
    std::vector<Row> rows;
    while (!parser.isAtEnd()) {
        Result<Row> row = parser.readRow();
        if (!row) return fail(row.error());
        if (isNamed && row->number == 1) continue;
        if (row->cells.empty()) continue;
        if (rows.size() == maxRows) return fail(fmt::format("more than {} lines", maxRows));
        rows.push_back(std::move(*row));
    }
    return rows;
}

Result<std::string> replaceCells(std::string_view bytes, const std::vector<CellEdit>& edits) {
    const CodeUnits units = CodeUnits::of(bytes);
    const std::string shape = units.shapeOf(bytes);
    if (shape.find('\0') != std::string::npos) return fail("save it as CSV in UTF-8");
    const char separator = separatorOf(shape);
    const auto offsetOf = [&](const char* character) {
        return units.start + static_cast<std::size_t>(character - shape.data()) * units.width;
    };

    RowParser parser{shape, separator};
    std::string result;
    std::size_t copied = 0;
    for (auto edit = edits.begin(); edit != edits.end();) {
        if (parser.isAtEnd()) return fail(fmt::format("no row starts on line {}", edit->line));
        const Result<Row> row = parser.readRow();
        if (!row) return fail(row.error());
        if (row->number != edit->line) continue;

        // A row that ends too soon gets the separators that it lacks.
        const std::vector<std::string_view>& cells = parser.writtenCells();
        const std::size_t last = std::min(edit->column, cells.size() - 1);
        std::string_view old = cells[last].substr(0, cells[last].find_last_not_of(' ') + 1);
        if (last < edit->column) old.remove_prefix(old.size());
        const bool isQuoted = old.ends_with('"') || edit->text.find(separator) != std::string::npos;
        const std::string text = std::string(edit->column - last, separator) +
                                 (isQuoted ? '"' + edit->text + '"' : edit->text);

        result += bytes.substr(copied, offsetOf(old.data()) - copied);
        result += units.encode(text);
        copied = offsetOf(old.data() + old.size());
        ++edit;
    }
    return result.append(bytes.substr(copied));
}

std::string formatRow(const std::vector<std::string>& cells) {
    std::string line;
    for (const std::string& cell : cells) {
        if (&cell != cells.data()) line += ',';
        line += encodeCell(cell);
    }
    return line + '\n';
}

}  // namespace steplab::csv
