#include "core/assembler/misspellings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/field_style.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/registry.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::assembler {
namespace {

/// In the style `fields` most words could be labels, so the operands help to tell what was meant.
std::string likelyCauseInFields(const Isa& isa, const Statement& statement, AssemblyLog& log) {
    const OpcodeTable& opcodes = *isa.opcodes;
    const std::string word = lowerCased(statement.operation->text);
    const Tokens rest = statement.operands;
    const auto isValue = [&](const Token& token) {
        return token.kind == Token::Kind::string || fieldLabelError(isa, token.text);
    };
    if (rest.size() > 1 && std::ranges::none_of(rest, isValue)) {
        return fmt::format("; a comment starts with '{}'", isa.syntax->comments.front());
    }
    for (const std::string_view keyword : opcodes.keywords()) {
        if (!std::ranges::is_permutation(word, lowerCased(keyword))) continue;
        return fmt::format("; write its letters in the order {}", inQuotes(keyword));
    }
    const auto meant = closestName(word, opcodes.keywords());
    if (statement.labels.empty() && rest.size() == 1 &&
        (!meant || opcodes.find(*meant)->canEndLine())) {
        const bool isString = rest[0].kind == Token::Kind::string;
        const Directive* missing =
            opcodes.firstDirective(isString ? Directive::Kind::string : Directive::Kind::data);
        if (missing && (isString || readLiteral(*isa.syntax, rest[0].text))) {
            return fmt::format("; if it is a label, write {} after it", missing->name());
        }
    }
    return log.suggestion(word, opcodes.keywords());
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
    if (syntax.style == AssemblySyntax::Style::fields)
        return likelyCauseInFields(isa, statement, log);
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

void warnOfForgottenHex(const Isa& isa, Tokens number,
                        const std::function<bool(std::int64_t)>& makesSense, AssemblyLog& log) {
    if (!isa.syntax->hasRadixPrefixes || number.size() != 1) return;
    const std::string& digits = number.front().text;
    const auto decimal = readDigits(digits, 10);
    if (!decimal || makesSense(*decimal) || !makesSense(*readDigits(digits, 16))) return;
    log.warning(number.front().span, fmt::format("{0} is decimal; did you mean x{0}?", digits));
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
