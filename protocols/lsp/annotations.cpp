// An editor draws these all over a text: diagnostics, inlay hints, inline values and colours.

#include <algorithm>
#include <array>
#include <set>

#include "core/assembler/code_map.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/lsp/document.hpp"

namespace steplab::lsp {
namespace {

using namespace assembler;

constexpr std::array<std::string_view, 7> tokenTypes = {"keyword", "macro",  "variable", "function",
                                                        "number",  "string", "comment"};

std::string_view tokenTypeOf(SemanticToken::Kind role) {
    switch (role) {
        case SemanticToken::Kind::mnemonic:
        case SemanticToken::Kind::choice: return "keyword";
        case SemanticToken::Kind::directive: return "macro";
        case SemanticToken::Kind::reg: return "variable";
        case SemanticToken::Kind::definition:
        case SemanticToken::Kind::use: return "function";
        case SemanticToken::Kind::cell:
        case SemanticToken::Kind::number: return "number";
        case SemanticToken::Kind::string: return "string";
        case SemanticToken::Kind::comment: break;
    }
    return "comment";
}

std::pair<int, int> linesIn(const Document& document, const json::Field& range) {
    return {document.cursor(range["start"]).line,
            std::min(document.cursor(range["end"]).line, document.lineCount())};
}

/// Returns 0 if there is no range. VS Code's client sends it as an array of two positions.
int stoppedLine(const Document& document, const json::Field& range) {
    if (!range) return 0;
    const bool isPair = range.value().is_array() && !range.value().empty();
    const json::Field start = isPair ? range.elements().front() : range["start"];
    return std::min(document.cursor(start).line, document.lineCount());
}

/// An image shows its machine code already, so it gets the instruction instead.
std::string hintFor(const Program& program, const LineSpan& line) {
    if (!isImage(program)) return writeMachineCode(program, line);
    const Disassembly shown = disassemble(program, line.address, loadedCells(program));
    const bool isOneInstruction = shown.instruction && shown.cells == line.cells;
    return formatAddressDigits(*program.isa, line.address) + ":" +
           (isOneInstruction ? " " + shown.text : "");
}

/// Returns the expression that a debugger evaluates for the token, or nothing if its value is
/// fixed.
std::string expressionFor(const Program& program, const SemanticToken& token) {
    if (token.kind == SemanticToken::Kind::reg) {
        const std::string name{program.isa->registers[token.index].name};
        return program.findSymbol(name) ? "$" + name : name;
    }
    if (!namesSymbol(token)) return {};
    const Symbol& symbol = program.symbols[token.index];
    if (symbol.kind != Symbol::Kind::data) return {};
    const bool isPlain =
        !isAsciiDigit(symbol.name.front()) &&
        std::ranges::all_of(symbol.name, [](char c) { return digitValue(c) < 36 || c == '_'; });
    return isPlain ? symbol.name : "[" + formatAddress(*program.isa, symbol.address()) + "]";
}

}  // namespace

json::Value diagnosticJson(const Document& document, const Diagnostic& diagnostic) {
    const auto& [severity, line, column, length, message, file, source] = diagnostic;
    return {{"range",
             document.range(length > 0 ? Span{line, column, length} : document.wholeLine(line))},
            {"severity", severity == Diagnostic::Severity::error ? 1 : 2},
            {"source", "steplab"},
            {"message", message}};
}

json::Value diagnostics(const Document& document) {
    auto list = json::Value::array();
    for (const Diagnostic& each : document.analysis().assembly.diagnostics)
        list.push_back(diagnosticJson(document, each));
    return list;
}

FeatureResult inlayHint(const Document& document, const json::Field& params) {
    auto hints = json::Value::array();
    for (auto [line, last] = linesIn(document, params["range"]); line <= last; ++line) {
        if (const LineSpan* cells = document.cellsOn(line)) {
            hints.push_back({{"position", document.position(line, document.wholeLine(line).end())},
                             {"label", hintFor(document.program(), *cells)},
                             {"paddingLeft", true}});
        }
    }
    return hints;
}

FeatureResult inlineValue(const Document& document, const json::Field& params) {
    // A value beside every use would bury the code, so uses get one only near the stop.
    const int stopped = stoppedLine(document, params["context"]["stoppedLocation"]);
    int before = stopped - 1;
    while (before > 0 && !document.cellsOn(before)) --before;

    auto values = json::Value::array();
    for (auto [line, last] = linesIn(document, params["range"]); line <= last; ++line) {
        std::set<std::string> shown{""};
        for (const SemanticToken& token : document.tokensOn(line)) {
            if (token.kind != SemanticToken::Kind::definition && line != stopped && line != before)
                continue;
            const auto [expression, isNew] = shown.insert(expressionFor(document.program(), token));
            if (!isNew) continue;
            values.push_back({{"range", document.range(token.span)}, {"expression", *expression}});
        }
    }
    return values;
}

json::Value semanticTokenLegend() {
    return {{"tokenTypes", tokenTypes}, {"tokenModifiers", json::Value::array({"declaration"})}};
}

FeatureResult semanticTokens(const Document& document, const json::Field& /*params*/) {
    std::vector<int> data;
    int previousLine = 1;
    int previousStart = 0;
    for (const SemanticToken& token : document.analysis().semanticTokens) {
        const Span span = token.span;
        const int start = document.character(span.line, span.column);
        const auto type = std::ranges::find(tokenTypes, tokenTypeOf(token.kind));
        data.insert(data.end(), {span.line - previousLine,
                                 span.line == previousLine ? start - previousStart : start,
                                 document.character(span.line, span.end()) - start,
                                 static_cast<int>(type - tokenTypes.begin()),
                                 token.kind == SemanticToken::Kind::definition ? 1 : 0});
        previousLine = span.line;
        previousStart = start;
    }
    return json::Value{{"data", data}};
}

}  // namespace steplab::lsp
