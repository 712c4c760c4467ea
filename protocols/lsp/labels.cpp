// These requests follow a label or a constant through a file.

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/statement.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/lsp/document.hpp"

namespace steplab::lsp {
namespace {

enum class SymbolKind { function = 12, variable = 13, constant = 14, array = 18 };

const SemanticToken* labelUnderCursor(const Document& document, const json::Field& params) {
    const SemanticToken* token = document.tokenAt(document.cursor(params["position"]));
    return token && namesSymbol(*token) ? token : nullptr;
}

std::vector<SemanticToken> occurrences(const Document& document, const json::Field& params) {
    std::vector<SemanticToken> found;
    if (const SemanticToken* label = labelUnderCursor(document, params)) {
        for (const SemanticToken& token : document.analysis().semanticTokens) {
            if (namesSymbol(token) && token.index == label->index) found.push_back(token);
        }
    }
    return found;
}

bool isDefinition(const SemanticToken& token) {
    return token.kind == SemanticToken::Kind::definition;
}

json::Value locationOf(const Document& document, const SemanticToken& token) {
    return {{"uri", document.uri()}, {"range", document.range(token.span)}};
}

SymbolKind symbolKindOf(const Symbol& symbol) {
    if (symbol.kind == Symbol::Kind::constant) return SymbolKind::constant;
    if (symbol.kind == Symbol::Kind::code) return SymbolKind::function;
    return symbol.cells > 1 ? SymbolKind::array : SymbolKind::variable;
}

}  // namespace

FeatureResult definition(const Document& document, const json::Field& params) {
    const std::vector<SemanticToken> all = occurrences(document, params);
    const auto found = std::ranges::find_if(all, isDefinition);
    return found == all.end() ? json::Value{} : locationOf(document, *found);
}

FeatureResult references(const Document& document, const json::Field& params) {
    const bool wantsDefinition = params["context"]["includeDeclaration"].booleanOr(true);
    auto locations = json::Value::array();
    for (const SemanticToken& token : occurrences(document, params)) {
        if (wantsDefinition || !isDefinition(token)) {
            locations.push_back(locationOf(document, token));
        }
    }
    return locations;
}

FeatureResult documentHighlight(const Document& document, const json::Field& params) {
    auto highlights = json::Value::array();
    for (const SemanticToken& token : occurrences(document, params)) {
        highlights.push_back({{"range", document.range(token.span)}});
    }
    return highlights;
}

FeatureResult prepareRename(const Document& document, const json::Field& params) {
    const SemanticToken* label = labelUnderCursor(document, params);
    return label ? document.range(label->span) : json::Value{};
}

FeatureResult rename(const Document& document, const json::Field& params) {
    const Program& program = document.program();
    const std::vector<SemanticToken> all = occurrences(document, params);
    if (all.empty()) return fail("only a label or a constant can be renamed");
    const std::string_view name = trimmed(params["newName"].string());
    if (const auto error = assembler::labelError(*program.isa, name)) return fail(*error);
    // A name that differs in case alone could capture another label's uses.
    for (const Symbol& other : program.symbols) {
        if (&other != &program.symbols[all[0].index] && equalsIgnoringCase(other.name, name)) {
            return fail(
                fmt::format("{} is already defined on line {}", inQuotes(other.name), other.line));
        }
    }
    json::Value edit;
    for (const SemanticToken& token : all) {
        edit["changes"][document.uri()].push_back(
            {{"range", document.range(token.span)}, {"newText", name}});
    }
    return edit;
}

FeatureResult documentSymbol(const Document& document, const json::Field& /*params*/) {
    const Program& program = document.program();
    auto outline = json::Value::array();
    for (const SemanticToken& token : document.analysis().semanticTokens) {
        if (!isDefinition(token) || token.index != outline.size()) continue;
        const Symbol& symbol = program.symbols[token.index];
        // A symbol's range reaches to the next, so an editor can say which one the cursor is under.
        const bool isLast = token.index + 1 == program.symbols.size();
        const int next = isLast ? document.lineCount() + 1 : program.symbols[token.index + 1].line;
        const Span end = document.wholeLine(std::max(symbol.line, next - 1));
        const bool isConstant = symbol.kind == Symbol::Kind::constant;
        outline.push_back({{"name", symbol.name},
                           {"detail", isConstant ? std::to_string(symbol.value)
                                                 : formatAddress(*program.isa, symbol.address())},
                           {"kind", symbolKindOf(symbol)},
                           {"range",
                            {{"start", document.position(symbol.line, 1)},
                             {"end", document.position(end.line, end.end())}}},
                           {"selectionRange", document.range(token.span)}});
    }
    return outline;
}

}  // namespace steplab::lsp
