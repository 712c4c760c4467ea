#include "core/assembler/misspellings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::assembler {
namespace {

/// These mistakes are those of the style `fields`, in which most words could be labels.
std::string likelyCauseInFields(const Isa& isa, const Statement& statement, AssemblyLog& log) {
    const OpcodeTable& opcodes = *isa.opcodes;
    const std::string word = lowerCased(statement.operation->text);
    const Tokens rest = statement.operands;
    for (const std::string_view keyword : opcodes.keywords()) {
        if (!std::ranges::is_permutation(word, lowerCased(keyword))) continue;
        return fmt::format("; write its letters in the order {}", inQuotes(keyword));
    }
    const Directive* string = opcodes.firstDirective(Directive::Kind::string);
    const bool mayBeLabel = statement.labels.empty() && rest.size() == 1;
    std::string advice = log.suggestion(word, opcodes.keywords());
    if (!advice.empty() || !mayBeLabel) return advice;
    const Directive* missing = rest[0].kind == Token::Kind::string ? string
                               : readLiteral(*isa.syntax, rest[0].text)
                                   ? opcodes.firstDirective(Directive::Kind::data)
                                   : nullptr;
    return missing ? fmt::format("; if it is a label, write {} after it", missing->name()) : "";
}

std::string likelyCause(const Isa& isa, const Statement& statement, AssemblyLog& log) {
    const AssemblySyntax& syntax = *isa.syntax;
    const OpcodeTable& opcodes = *isa.opcodes;
    const std::string& word = statement.operation->text;
    const Tokens rest = statement.operands;
    const char labelEnd = syntax.labelEnds.front();

    for (const Isa& other : allIsas()) {
        if (other.family == isa.family && other.opcodes->find(word)) {
            return fmt::format("; {} has it", other.id);
        }
    }
    if (syntax.style == AssemblySyntax::Style::fields) {
        std::string cause = likelyCauseInFields(isa, statement, log);
        // An instruction of another machine has operands, and is no comment.
        const bool hasOperand = !rest.empty() && findRegister(isa, rest[0].text);
        if (!cause.empty() || hasOperand || word.starts_with('.')) return cause;
    }
    if (statement.labels.empty() && !rest.empty() && opcodes.find(rest[0].text)) {
        return fmt::format("; if it is a label, put '{}' after it", labelEnd);
    }
    if (statement.labels.empty() && rest.size() > 2 && rest[1].is(labelEnd) &&
        opcodes.find(rest[2].text)) {
        return "; a label cannot hold spaces or signs";
    }
    if (!statement.labels.empty() && opcodes.find(statement.labels.back().text)) {
        return fmt::format("; the '{}' after {} makes that a label", labelEnd,
                           inQuotes(statement.labels.back().text));
    }
    if (std::string suggestion = log.suggestion(word, opcodes.keywords()); !suggestion.empty()) {
        return suggestion;
    }
    if (!isAsciiLetter(word.empty() ? ' ' : word.front()) || rest.size() > 1) {
        return fmt::format("; a comment starts with '{}'", syntax.comments.front());
    }
    return {};
}

/// Labels often stand alone and unused in the style `fields`, so only one that is a slip away from
/// a whole instruction is suspect. `OUT2` and `RET_A` are names.
bool resemblesWholeInstruction(const OpcodeTable& opcodes, std::string_view word) {
    const auto meant = closestName(word, opcodes.keywords());
    if (!meant || !opcodes.find(*meant)->canEndLine()) return false;
    const auto [shorter, longer] = std::minmax({word.size(), meant->size()});
    return std::ranges::all_of(word, isAsciiLetter) && shorter >= 3 && longer - shorter <= 1 &&
           (word.size() < 5 || word.size() > meant->size()) &&
           toAsciiLower(word.front()) == toAsciiLower(meant->front());
}

}  // namespace

void reportUnknownKeyword(const Isa& isa, const Statement& statement, AssemblyLog& log) {
    log.error(statement.operation->span,
              fmt::format("{} is not an instruction of {}{}", inQuotes(statement.operation->text),
                          isa.id, likelyCause(isa, statement, log)));
}

void warnOfUnusedLabel(const Isa& isa, const Token& label, AssemblyLog& log) {
    const OpcodeTable& opcodes = *isa.opcodes;
    if (isa.syntax->style == AssemblySyntax::Style::fields &&
        !resemblesWholeInstruction(opcodes, label.text)) {
        return;
    }
    // A weak alias was taken for a label because the file has the usual spelling too.
    const std::string advice =
        opcodes.find(label.text) ? std::string{} : log.suggestion(label.text, opcodes.keywords());
    log.warning(label.span, fmt::format("{} is taken for a label, but nothing uses it{}",
                                        inQuotes(label.text), advice));
}

}  // namespace steplab::assembler
