#include "core/assembler/encoder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/misspellings.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {
namespace {

struct MatchAttempt {
    std::optional<OperandMatch> match;
    std::size_t reached{};  ///< This is the index of the token that did not fit.
    const UsagePart* expected{};
};

/// `labels` is given only on a second try, which lets a label have the name of a register.
std::size_t partLength(const Isa& isa, const InstructionFormat& format, const UsagePart& part,
                       Tokens rest, const SymbolTable* labels) {
    if (rest.empty()) return 0;
    const Token& first = rest.front();
    if (part.field < 0) {
        return first.kind != Token::Kind::string && equalsIgnoringCase(first.text, part.text);
    }
    const Operand& operand = *format.fields[static_cast<std::size_t>(part.field)].operand;
    if (!operand.choices.empty()) return findChoice(isa, operand, first).has_value();
    const bool isRegister = first.kind == Token::Kind::word && findRegister(isa, first.text);
    return isRegister && !(labels && labels->knows(first.text)) ? 0 : sumLength(*isa.syntax, rest);
}

MatchAttempt tryMatch(const Isa& isa, const InstructionFormat& format, Tokens tokens,
                      const SymbolTable* labels) {
    OperandMatch match{&format};
    std::size_t at = 0;
    for (const UsagePart& part : format.parts) {
        if (at > 0 && at < tokens.size() && tokens[at].is(',')) ++at;
        const std::size_t length = partLength(isa, format, part, tokens.subspan(at), labels);
        if (length == 0) return {.reached = at, .expected = &part};
        if (part.field >= 0) match.operands.push_back(tokens.subspan(at, length));
        at += length;
    }
    if (at < tokens.size()) return {.reached = at};
    return {std::move(match)};
}

std::string describePart(const AssemblySyntax& syntax, const InstructionFormat& format,
                         const UsagePart* part) {
    if (!part) return "the end of the line";
    const bool beginsArrow =
        part->text == "-" && part != &format.parts.back() && std::next(part)->text == ">";
    if (part->field < 0) return inQuotes(beginsArrow ? "->" : part->text);
    const Operand& operand = *format.fields[static_cast<std::size_t>(part->field)].operand;
    const bool isFields = syntax.style == AssemblySyntax::Style::fields;
    if (takesOnlyNumbers(syntax, operand)) return "a number";
    if (operand.choices.empty()) return isFields ? "a label" : "a number or a label";
    if (operand.kind == Operand::Kind::reg && operand.choices.size() > (isFields ? 2U : 9U)) {
        return fmt::format("a register from {} to {}", writeChoice(syntax, operand, 0),
                           writeChoice(syntax, operand, operand.choices.size() - 1));
    }
    std::vector<std::string_view> names;
    names.reserve(operand.choices.size());
    for (const Operand::Choice& choice : operand.choices) names.push_back(choice.name);
    return fmt::format("one of {}", fmt::join(names, ", "));
}

std::string dialectThatTakes(const Isa& isa, const Statement& statement) {
    for (const Isa& other : allIsas()) {
        const Keyword* keyword = other.opcodes->find(statement.operation->text);
        if (other.family != isa.family || !keyword) continue;
        for (const InstructionFormat* format : keyword->formats) {
            if (tryMatch(other, *format, statement.operands, nullptr).match) {
                return fmt::format("; {} has this form", other.id);
            }
        }
    }
    return {};
}

void reportMismatch(const Isa& isa, const Keyword& mnemonic, const Statement& statement,
                    AssemblyLog& log) {
    const Tokens tokens = statement.operands;
    std::size_t farthest = 0;
    std::vector<std::string> expected;
    std::vector<std::string> usages;
    for (const InstructionFormat* format : mnemonic.formats) {
        usages.push_back(inQuotes(format->instruction->usage));
        const MatchAttempt tried = tryMatch(isa, *format, tokens, nullptr);
        if (tried.reached > farthest) expected.clear();
        farthest = std::max(farthest, tried.reached);
        std::string wanted = describePart(*isa.syntax, *format, tried.expected);
        if (tried.reached == farthest && std::ranges::find(expected, wanted) == expected.end()) {
            expected.push_back(std::move(wanted));
        }
    }
    if (isa.syntax->style == AssemblySyntax::Style::fields && tokens.size() > 1) {
        if (const Keyword* joined = isa.opcodes->find(statement.operation->text + tokens[0].text);
            joined && !joined->directive) {
            return log.error(statement.operation->span.through(tokens[0].span),
                             fmt::format("write {} as one word",
                                         inQuotes(joined->formats[0]->instruction->mnemonic())));
        }
    }
    const bool endsEarly = farthest == tokens.size();
    const Span last = tokens.empty() ? statement.operation->span : tokens.back().span;
    log.error(
        endsEarly ? last : tokens[farthest].span,
        fmt::format("expected {} {}; write {}{}", fmt::join(expected, ", or "),
                    endsEarly ? "after this" : "in place of " + inQuotes(tokens[farthest].text),
                    fmt::join(usages, " or "), dialectThatTakes(isa, statement)));
}

}  // namespace

void ignoreExtraWords(const Statement& statement, std::size_t wanted, AssemblyLog& log) {
    if (statement.operands.size() <= wanted) return;
    log.warning(spanOf(Tokens{statement.operands}.subspan(wanted)),
                fmt::format("this is ignored: {} takes {} operand",
                            inQuotes(statement.operation->text), wanted == 0 ? "no" : "one"));
}

std::optional<OperandMatch> InstructionEncoder::match(const Keyword& mnemonic,
                                                      const Statement& statement) {
    const Tokens tokens = statement.operands;
    if (isa_.syntax->style == AssemblySyntax::Style::words) {
        const InstructionFormat* format = mnemonic.formats.front();
        if (format->fields.empty() || (!tokens.empty() && tokens[0].kind == Token::Kind::word)) {
            ignoreExtraWords(statement, format->fields.size(), log_);
            return OperandMatch{
                format, std::vector(format->fields.size(), tokens.first(format->fields.size()))};
        }
    } else {
        for (const SymbolTable* labels : {static_cast<SymbolTable*>(nullptr), &symbols_}) {
            for (const InstructionFormat* format : mnemonic.formats) {
                if (MatchAttempt tried = tryMatch(isa_, *format, tokens, labels); tried.match) {
                    return std::move(tried.match);
                }
            }
        }
    }
    reportMismatch(isa_, mnemonic, statement, log_);
    return std::nullopt;
}

std::optional<MachineCode> findChoice(const Isa& isa, const Operand& operand, const Token& name) {
    if (name.kind != Token::Kind::word) return std::nullopt;
    std::string_view wanted = name.text;
    if (operand.kind == Operand::Kind::reg) {
        const auto place = findRegister(isa, wanted);
        if (!place) return std::nullopt;
        wanted = isa.registers[place->index].name;
    }
    for (std::size_t value = 0; value < operand.choices.size(); ++value) {
        if (equalsIgnoringCase(operand.choices[value].name, wanted)) return value;
    }
    return std::nullopt;
}

Bounds boundsOf(Range range, unsigned radix) {
    const auto [least, most] = acceptedNumbers(range);
    return {least, most, range.count, radix};
}

std::optional<MachineCode> fitNumber(std::int64_t number, const Bounds& bounds, Span span,
                                     AssemblyLog& log) {
    if (number >= bounds.least && number <= bounds.most) return wrap({bounds.count}, number);
    const auto show = [&](std::int64_t value) {
        if (bounds.radix == 10) return std::to_string(value);
        return bounds.radix == 16 ? fmt::format("{:X}", value) : fmt::format("{:o}", value);
    };
    const bool isSaturated = number <= -saturationLimit || number >= saturationLimit;
    log.error(span,
              fmt::format(
                  "{} does not fit here: the range is {} to {}{}",
                  isSaturated ? "this number" : show(number), show(bounds.least), show(bounds.most),
                  bounds.radix == 10 ? "" : fmt::format(", in {}", radixName(bounds.radix))));
    return std::nullopt;
}

std::optional<MachineCode> InstructionEncoder::encode(const OperandMatch& match, Address address) {
    const InstructionFormat& format = *match.format;
    MachineCode code = format.base;
    bool isValid = true;
    for (std::size_t n = 0; n < format.fields.size(); ++n) {
        const auto part =
            encodeField(format, format.fields[n], match.operands[n], address + format.cells);
        isValid = isValid && part;
        if (part && format.instruction->flow == Flow::trap) {
            // The traps that the system has are those with a row of their own.
            const DigitRange digits = format.fields[n].digits;
            const auto isNamed = [&](std::int64_t number) {
                const MachineCode trap =
                    format.base + static_cast<MachineCode>(number) % digits.count * digits.scale;
                const auto decoded = isa_.opcodes->decode(static_cast<Cell>(trap), Cell{});
                return decoded && decoded->format != &format;
            };
            warnOfForgottenHex(isa_, match.operands[n], isNamed, log_);
        }
        code += part.value_or(0);
    }
    return isValid ? std::optional{code} : std::nullopt;
}

/// The result is already shifted to its place within the instruction.
std::optional<MachineCode> InstructionEncoder::encodeField(const InstructionFormat& format,
                                                           const OperandField& field,
                                                           Tokens operand, Address next) {
    using enum Operand::Kind;
    const Operand::Kind kind = field.operand->kind;
    const Span span = spanOf(operand);
    const AssemblySyntax& syntax = *isa_.syntax;
    const bool isFields = syntax.style == AssemblySyntax::Style::fields;
    if (kind == reg || kind == choice) {
        const auto chosen = findChoice(isa_, *field.operand, operand.front());
        if (!chosen) return encodeChoiceAsNumber(format, field, operand.front());
        if (isFields &&
            !equalsIgnoringCase(field.operand->choices[*chosen].name, operand[0].text)) {
            log_.warning(span, syntax,
                         {Liberty::Verdict::refused, "this is another name of a register",
                          "write " + writeChoice(syntax, *field.operand, *chosen)});
        }
        log_.classify(kind == choice ? SemanticToken{span, SemanticToken::Kind::choice}
                                     : SemanticToken{span, SemanticToken::Kind::reg,
                                                     findRegister(isa_, operand[0].text)->index});
        return *chosen * field.digits.scale;
    }

    // Some assemblers take `+4` for a distance, so reading it as an address would mislead.
    if (kind == address && isa_.syntax->hasBareHex && operand[0].is('+')) {
        log_.error(span, "an address has no sign; write it in hex, or as a label");
        return std::nullopt;
    }
    const auto given = symbols_.evaluate(operand);
    if (!given) return std::nullopt;
    if (given->addresses != 0 && takesOnlyNumbers(syntax, *field.operand)) {
        log_.error(span, fmt::format("{} is a label, and {} needs a number here; to use what the "
                                     "label's cell holds, load it into a register first",
                                     inQuotes(operand[0].text), format.instruction->mnemonic()));
        return std::nullopt;
    }
    Bounds bounds = boundsOf({field.digits.count}, syntax.radix);
    if (kind == integer) bounds.most /= 2;
    if (kind != integer && kind != value) bounds.least = 0;
    const bool isImmediate =
        isFields && given->addresses != 1 && (kind == offset || kind == integer);
    const auto digits = isImmediate      ? encodeImmediate(field, given->number, span)
                        : kind == offset ? encodeOffset(field, *given, span, next)
                                         : fitNumber(given->number, bounds, span, log_);
    return digits ? std::optional{*digits * field.digits.scale} : std::nullopt;
}

/// Where the choices are named by numbers, any number fills the field and the digits below it.
std::optional<MachineCode> InstructionEncoder::encodeChoiceAsNumber(const InstructionFormat& format,
                                                                    const OperandField& field,
                                                                    const Token& operand) {
    const unsigned radix = isa_.syntax->radix;
    auto number = symbols_.knows(operand.text) ? std::nullopt : readSigned(operand.text, radix);
    if (number) {
        log_.classify({operand.span, SemanticToken::Kind::choice});
    } else if (const auto value = symbols_.evaluate({&operand, 1})) {
        number = value->number;
    } else {
        return std::nullopt;
    }
    const auto most = static_cast<std::int64_t>(field.withIgnoredDigits.count) - 1;
    const auto digits =
        fitNumber(*number, {0, most, field.withIgnoredDigits.count, radix}, operand.span, log_);
    if (!digits) return std::nullopt;

    const MachineCode part = *digits * field.withIgnoredDigits.scale;
    const MachineCode chosen = field.digits.in(part);
    const std::string_view mnemonic = format.instruction->mnemonic();
    if (chosen >= field.operand->choices.size()) {
        log_.warning(operand.span, fmt::format("{} has no '{} {}', so this faults when it runs",
                                               isa_.id, mnemonic, operand.text));
    } else if (part != chosen * field.digits.scale) {
        const Operand::Choice& choice = field.operand->choices[chosen];
        log_.warning(operand.span,
                     fmt::format("only the top bits of {} count, so this acts "
                                 "as '{} {}': it tests whether the value is {}",
                                 inQuotes(operand.text), mnemonic, choice.name, choice.meaning));
    }
    return part;
}

/// A negative number may also be written unsigned, as the bits of its field or of a whole cell.
std::optional<MachineCode> InstructionEncoder::encodeImmediate(const OperandField& field,
                                                               std::int64_t number, Span span) {
    const Range range{field.digits.count, true};
    const Word digits = wrap(range, number);
    const std::int64_t meant = toNumber(range, digits);
    if (number == meant) return digits;
    if (number == digits || (meant < 0 && number == wrap(isa_.cellRange, meant))) {
        log_.warning(span, *isa_.syntax,
                     {Liberty::Verdict::refused,
                      fmt::format("this number is signed, from {} to {}, so its bits mean {}",
                                  range.least(), range.most(), meant),
                      fmt::format("write {} if you mean that", writeDecimal(*isa_.syntax, meant))});
        return digits;
    }
    log_.error(
        span,
        fmt::format(
            "{} does not fit here: the range is {} to {}; {}", number, range.least(), range.most(),
            field.operand->kind == Operand::Kind::offset
                ? "a number here is a distance and no address, so use a label"
                : fmt::format("put it in a cell with {}, and load it into a register",
                              isa_.opcodes->firstDirective(Directive::Kind::data)->name())));
    return std::nullopt;
}

std::optional<MachineCode> InstructionEncoder::encodeOffset(const OperandField& field,
                                                            SumValue value, Span span,
                                                            Address next) {
    const Bounds bounds = boundsOf({field.digits.count}, 10);
    const std::int64_t farthest = bounds.most / 2;
    if (value.addresses == 1) {
        const std::int64_t offset = value.number - next.value;
        const std::int64_t excess = std::max(offset - farthest, bounds.least - offset);
        if (excess <= 0) return wrap({bounds.count}, offset);
        log_.error(span, fmt::format("this is {} {} out of reach: its offset is {}, and the "
                                     "range is {} to {}{}",
                                     excess, excess == 1 ? "cell" : "cells", offset, bounds.least,
                                     farthest,
                                     isa_.syntax->style == AssemblySyntax::Style::fields
                                         ? "; move it closer, or keep its address in a cell nearby"
                                         : ""));
        return std::nullopt;
    }
    if (value.number > farthest && value.number <= bounds.most) {
        log_.warning(span, fmt::format("an offset is signed, so {} means {}", value.number,
                                       value.number - bounds.most - 1));
        return value.number;
    }
    return fitNumber(value.number, {bounds.least, farthest, bounds.count}, span, log_);
}

}  // namespace steplab::assembler
