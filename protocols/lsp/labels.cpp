// These requests follow a label or a constant through a file.

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/notation.hpp"
#include "core/assembler/statement.hpp"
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

/// A label may be defined twice, and only one of the two counts.
bool isValidDefinition(const Program& program, const SemanticToken& token) {
    return isDefinition(token) && token.span.line == program.symbols[token.index].line;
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
    const auto found = std::ranges::find_if(all, [&](const SemanticToken& token) {
        return isValidDefinition(document.program(), token);
    });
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
    std::vector<SemanticToken> definitions;
    std::vector<bool> isListed(program.symbols.size());
    for (const SemanticToken& token : document.analysis().semanticTokens) {
        if (!isValidDefinition(program, token) || isListed[token.index]) continue;
        isListed[token.index] = true;
        definitions.push_back(token);
    }
    auto outline = json::Value::array();
    for (const SemanticToken& token : definitions) {
        const Symbol& symbol = program.symbols[token.index];
        // A symbol's range reaches to the next, so an editor can say which one the cursor is under.
        const bool isLast = &token == &definitions.back();
        const int next =
            isLast ? document.lineCount() + 1 : definitions[outline.size() + 1].span.line;
        const Span end = document.wholeLine(std::max(symbol.line, next - 1));
        const bool isConstant = symbol.kind == Symbol::Kind::constant;
        outline.push_back(
            {{"name", symbol.name},
             {"detail", isConstant ? std::to_string(symbol.value)
                                   : assembler::writeAddress(*program.isa, symbol.address())},
             {"kind", symbolKindOf(symbol)},
             {"range",
              {{"start", document.position(symbol.line, 1)},
               {"end", document.position(end.line, end.end())}}},
             {"selectionRange", document.range(token.span)}});
    }
    return outline;
}

}  // namespace steplab::lsp
