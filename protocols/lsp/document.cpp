#include "protocols/lsp/document.hpp"

#include <algorithm>
#include <climits>

#include "core/text/encoding.hpp"

namespace steplab::lsp {
namespace {

/// The assembler drops a BOM, but a client that sends one counts it as a column.
std::string withBomAsSpace(std::string_view text) {
    return text.starts_with("\xEF\xBB\xBF") ? " " + std::string{text.substr(3)} : std::string{text};
}

}  // namespace

Document::Document(std::string uri, const Isa* isa, std::string_view text)
    : uri_{std::move(uri)},
      analysis_{
          assembler::analyse(uri_.substr(0, uri_.find('?')), withBomAsSpace(text), {.isa = isa})} {
    for (const std::string_view each : splitLines(program().source)) {
        LineInfo& line = lines_.emplace_back(LineInfo{each});
        for (const char byte : each) {
            line.length += (byte & 0xC0) != 0x80 ? 1 : 0;
            if ((byte & 0xF8) == 0xF0) line.surrogatePairColumns.push_back(line.length);
        }
    }
    for (const LineSpan& span : analysis_.sourceLines) {
        LineInfo& line = lines_[static_cast<std::size_t>(span.line - 1)];
        if (!line.cells) line.cells = &span;
    }
    for (const Diagnostic& diagnostic : analysis_.assembly.diagnostics) {
        if (diagnostic.severity == Diagnostic::Severity::error && findLine(diagnostic.line)) {
            lines_[static_cast<std::size_t>(diagnostic.line - 1)].cells = nullptr;
        }
    }
}

const Document::LineInfo* Document::findLine(int number) const {
    return number >= 1 && number <= lineCount() ? &lines_[static_cast<std::size_t>(number - 1)]
                                                : nullptr;
}

std::string_view Document::line(int number) const {
    const LineInfo* found = findLine(number);
    return found ? found->text : std::string_view{};
}

Span Document::wholeLine(int number) const {
    const LineInfo* found = findLine(number);
    return {number, 1, found ? found->length : 0};
}

const LineSpan* Document::cellsOn(int line) const {
    const LineInfo* found = findLine(line);
    return found ? found->cells : nullptr;
}

int Document::character(int line, int column) const {
    const LineInfo* found = findLine(line);
    if (!found) return 0;
    const auto& paired = found->surrogatePairColumns;
    return column - 1 + static_cast<int>(std::ranges::lower_bound(paired, column) - paired.begin());
}

json::Value Document::position(int line, int column) const {
    return {{"line", line - 1}, {"character", character(line, column)}};
}

json::Value Document::range(Span span) const {
    return {{"start", position(span.line, span.column)}, {"end", position(span.line, span.end())}};
}

Span Document::cursor(const json::Field& position) const {
    // Clients say "to the end" with the largest number that they have.
    const auto read = [&](std::string_view key) {
        return static_cast<int>(std::min<std::int64_t>(position[key].integer(0), INT_MAX - 1)) + 1;
    };
    Span span{read("line"), read("character")};
    if (const LineInfo* found = findLine(span.line)) {
        for (const int paired : found->surrogatePairColumns)
            span.column -= paired < span.column ? 1 : 0;
    }
    span.column = std::min(span.column, wholeLine(span.line).end());
    return span;
}

std::span<const SemanticToken> Document::tokensOn(int line) const {
    const auto [first, last] =
        std::ranges::equal_range(analysis_.semanticTokens, line, {},
                                 [](const SemanticToken& token) { return token.span.line; });
    return {first, last};
}

const SemanticToken* Document::tokenAt(Span cursor) const {
    const SemanticToken* found = nullptr;
    for (const SemanticToken& token : tokensOn(cursor.line)) {
        if (token.span.column <= cursor.column && cursor.column <= token.span.end()) {
            found = &token;
        }
    }
    return found;
}

}  // namespace steplab::lsp
