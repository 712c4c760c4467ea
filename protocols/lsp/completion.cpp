#include <fmt/format.h>

#include <set>

#include "core/assembler/encoder.hpp"
#include "core/assembler/notation.hpp"
#include "core/assembler/statement.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "protocols/lsp/document.hpp"

namespace steplab::lsp {
namespace {

using namespace assembler;

enum class CompletionItemKind {
    function = 3,
    variable = 6,
    value = 12,
    keyword = 14,
    constant = 21
};

/// Each item of the list replaces the word that is being typed.
class CompletionList {
public:
    explicit CompletionList(json::Value range) : range_(std::move(range)) {}

    void add(std::string_view label, CompletionItemKind kind, std::string_view detail,
             std::string_view documentation = {}) {
        if (!labels_.emplace(label).second) return;
        items_.push_back({{"label", label},
                          {"kind", kind},
                          {"detail", detail},
                          {"textEdit", {{"range", range_}, {"newText", label}}}});
        if (!documentation.empty()) items_.back()["documentation"] = documentation;
    }

    json::Value take() { return std::move(items_); }

private:
    json::Value range_;
    json::Value items_ = json::Value::array();
    std::set<std::string> labels_;
};

void addKeywords(const OpcodeTable& opcodes, CompletionList& list) {
    for (const std::string_view name : opcodes.keywords()) {
        const Keyword& keyword = *opcodes.find(name);
        if (keyword.directive) {
            list.add(name, CompletionItemKind::keyword, keyword.directive->usage,
                     keyword.directive->meaning);
            continue;
        }
        std::vector<std::string_view> usages;
        std::vector<std::string_view> meanings;
        for (const InstructionFormat* format : keyword.formats) {
            usages.push_back(format->instruction->usage);
            meanings.push_back(format->instruction->meaning);
        }
        list.add(name, CompletionItemKind::keyword, fmt::format("{}", fmt::join(usages, " | ")),
                 fmt::format("{}.", fmt::join(meanings, ".\n")));
    }
}

void addOperands(const Program& program, const Keyword& keyword, CompletionList& list) {
    const Isa& isa = *program.isa;
    const Directive* directive = keyword.directive;
    const bool isFields = isa.syntax->style == AssemblySyntax::Style::fields;
    bool takesLabel =
        directive && directive->radix == 0 &&
        (isFields ? keyword.is(Directive::Kind::data) : !keyword.is(Directive::Kind::end));
    for (const InstructionFormat* format : keyword.formats) {
        for (const OperandField& field : format->fields) {
            const Operand& operand = *field.operand;
            takesLabel =
                takesLabel || (operand.choices.empty() && !takesOnlyNumbers(*isa.syntax, operand));
            for (std::size_t value = 0; const Operand::Choice& choice : operand.choices) {
                const auto reg = findRegister(isa, choice.name);
                list.add(writeChoice(*isa.syntax, operand, value++),
                         reg ? CompletionItemKind::variable : CompletionItemKind::value,
                         reg ? isa.registers[reg->index].meaning : choice.meaning);
            }
        }
    }
    if (!takesLabel) return;
    for (const Symbol& symbol : program.symbols) {
        if (symbol.kind == Symbol::Kind::constant) {
            list.add(symbol.name, CompletionItemKind::constant, std::to_string(symbol.value));
        } else {
            list.add(symbol.name,
                     symbol.kind == Symbol::Kind::code ? CompletionItemKind::function
                                                       : CompletionItemKind::variable,
                     writeAddress(isa, symbol.address()));
        }
    }
}

/// Finds the word that ends at the cursor.
const Token* wordBeingTyped(const Statement& statement, Span cursor) {
    const Token* last = !statement.operands.empty() ? &statement.operands.back()
                        : statement.operation       ? &*statement.operation
                        : !statement.labels.empty() ? &statement.labels.back()
                                                    : nullptr;
    const bool isOpen =
        last && last->kind == Token::Kind::word && last->span.end() == cursor.column;
    return isOpen ? last : nullptr;
}

/// In a comment, only `isa:` has anything to complete.
json::Value completeComment(const Document& document, const SourceLine& typed) {
    const std::string_view plain = typed.plain();
    const std::size_t word = plain.find_last_of(" :") + 1;
    CompletionList list{document.range(typed.span(word, plain.size()))};
    if (lowerCased(trimmed(plain.substr(0, word))).ends_with("isa:")) {
        for (const Isa& isa : allIsas()) list.add(isa.id, CompletionItemKind::value, isa.title);
    }
    return list.take();
}

}  // namespace

FeatureResult completion(const Document& document, const json::Field& params) {
    const Span cursor = document.cursor(params["position"]);
    const auto length = static_cast<std::size_t>(cursor.column - 1);
    const SourceLine typed{cursor.line,
                           toUtf8(toCharacters(document.line(cursor.line)).substr(0, length))};
    const IsaPtr& isa = document.program().isa;
    if (!isa) return completeComment(document, typed);

    AssemblyLog log{true};
    const Statement statement = parseStatement(*isa, typed, log);
    const std::vector<SemanticToken> semanticTokens = log.takeSemanticTokens();
    if (statement.isMalformed ||
        (!semanticTokens.empty() && semanticTokens.back().kind == SemanticToken::Kind::comment)) {
        return completeComment(document, typed);
    }

    const OpcodeTable& opcodes = *isa->opcodes;
    const Token* word = wordBeingTyped(statement, cursor);
    CompletionList list{document.range(word ? word->span : cursor)};
    if (statement.endsInString) return list.take();
    // A label with no colon is not told from a mistake until the mnemonic after it is whole.
    const bool followsBareLabel = isa->syntax->hasBareLabels && statement.labels.empty() &&
                                  statement.operands.size() == 1 && word != nullptr &&
                                  !opcodes.find(statement.operation->text);
    if (!statement.operation || word == &*statement.operation || followsBareLabel) {
        addKeywords(opcodes, list);
    } else if (const Keyword* keyword = opcodes.find(statement.operation->text)) {
        addOperands(document.program(), *keyword, list);
    }
    return list.take();
}

}  // namespace steplab::lsp
