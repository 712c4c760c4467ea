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

class RowParser {
public:
    RowParser(std::string_view text, char separator) : rest_{text}, separator_{separator} {}

    bool isAtEnd() const { return rest_.empty(); }

    Result<Row> readRow() {
        Row row{.number = number_};
        for (bool isLast = false; !isLast;) {
            Result<std::string> text = readCell();
            if (!text) return fail(fmt::format("line {}: {}", row.number, text.error().message));
            if (row.cells.size() == maxColumns) {
                return fail(fmt::format("line {}: more than {} columns", row.number, maxColumns));
            }
            row.cells.push_back(std::move(*text));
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
    const bool isNamed = text.size() > 4 && equalsIgnoringCase(text.substr(0, 4), "sep=");
    RowParser parser{text, isNamed ? text[4] : guessSeparator(text)};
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

std::string formatRow(const std::vector<std::string>& cells) {
    std::string line;
    for (const std::string& cell : cells) {
        if (&cell != cells.data()) line += ',';
        line += encodeCell(cell);
    }
    return line + '\n';
}

}  // namespace steplab::csv
