#include "core/assembler/symbol_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "core/assembler/limits.hpp"
#include "core/assembler/notation.hpp"
#include "core/expression/tree.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

std::string_view hexPrefixOf(const AssemblySyntax& syntax) {
    return syntax.hasRadixPrefixes ? "x" : "0x";
}

}  // namespace

std::size_t sumLength(const AssemblySyntax& syntax, Tokens tokens) {
    constexpr int maxParentheses = 16;
    const auto isAt = [&](std::size_t at, std::string_view signs) {
        return at < tokens.size() &&
               std::ranges::any_of(signs, [&](char it) { return tokens[at].is(it); });
    };
    std::size_t length = 0;
    int open = 0;
    for (std::size_t at = 0;; ++at) {
        for (; isAt(at, syntax.hasArithmetic ? "+-(" : "+-"); ++at)
            open += tokens[at].is('(') ? 1 : 0;
        if (at >= tokens.size() || tokens[at].kind == Token::Kind::punctuation ||
            open > maxParentheses)
            return length;
        for (++at; open > 0 && isAt(at, ")"); ++at) --open;
        if (open == 0) length = at;
        if (!isAt(at, syntax.hasArithmetic ? "+-*/%" : "+-")) return length;
    }
}

std::optional<std::size_t> SymbolTable::declare(const Token& name, Tokens constant) {
    if (std::optional<std::string> error = digitError(*isa_.syntax, name.text)) {
        log_.error(name.span, std::move(*error));
        return std::nullopt;
    }
    const std::size_t index = symbols_.size();
    if (index == maxSymbols) {
        log_.error(name.span, fmt::format("a program may have {} labels at most", maxSymbols));
        return std::nullopt;
    }
    if (isa_.syntax->style == AssemblySyntax::Style::fields) {
        if (const CaseMatches* same = findIgnoringCase(name.text))
            return redefine(name, same->first);
    }
    const auto [found, isNew] = byName_.try_emplace(name.text, index);
    log_.classify({name.span, SemanticToken::Kind::definition, found->second});
    if (!isNew) {
        log_.error(name.span, fmt::format("{} is already defined on line {}", inQuotes(name.text),
                                          symbols_[found->second].line));
        return std::nullopt;
    }
    names_.push_back(name.text);
    symbols_.push_back({.name = name.text, .kind = Symbol::Kind::constant, .line = name.span.line});
    definitions_.push_back({constant});
    return index;
}

std::size_t SymbolTable::redefine(const Token& name, std::size_t index) {
    Symbol& symbol = symbols_[index];
    log_.classify({name.span, SemanticToken::Kind::definition, index});
    log_.warning(
        name.span, *isa_.syntax,
        {Liberty::Verdict::refusedIfStrict,
         fmt::format("{} is already defined on line {}, and every use now means the last one",
                     inQuotes(name.text), symbol.line),
         "give one of them another name"});
    symbol.line = name.span.line;
    return index;
}

void SymbolTable::noteIgnored(const Token& name) {
    ignoredLines_.try_emplace(lowerCased(name.text), name.span.line);
}

void SymbolTable::place(std::size_t label, std::uint32_t address, Symbol::Kind kind) {
    symbols_[label].cells = 0;
    symbols_[label].value = address;
    // A label after the last cell names no cell.
    symbols_[label].kind = address < isa_.cellCount ? kind : Symbol::Kind::constant;
    definitions_[label] = {.resolution = Resolution::known, .addresses = 1};
}

bool SymbolTable::knows(const std::string& name) const {
    return byName_.contains(name) || findIgnoringCase(name) != nullptr;
}

const SymbolTable::CaseMatches* SymbolTable::findIgnoringCase(std::string_view name) const {
    for (; lowerNameCount_ < names_.size(); ++lowerNameCount_) {
        const auto [found, isNew] = byLowerName_.try_emplace(lowerCased(names_[lowerNameCount_]),
                                                             CaseMatches{lowerNameCount_});
        if (!isNew && !found->second.second) found->second.second = lowerNameCount_;
    }
    const auto found = byLowerName_.find(lowerCased(name));
    return found == byLowerName_.end() ? nullptr : &found->second;
}

std::optional<SumValue> SymbolTable::evaluate(Tokens sum) {
    const bool isSigned = sum.size() == 2 && isa_.syntax->hasBareHex;
    if (const auto decimal = isSigned ? readSigned(sum[0].text + sum[1].text, 10) : std::nullopt) {
        log_.classify({sum[1].span, SemanticToken::Kind::number});
        return SumValue{*decimal};
    }
    return takeSum(sum);
}

std::optional<SumValue> SymbolTable::takeSum(Tokens& rest) {
    SumValue total;
    bool isValid = true;
    // The sign between two products is read as part of the second.
    while (!rest.empty() && !rest[0].is(')')) {
        const std::optional<SumValue> product = takeProduct(rest);
        isValid = isValid && product;
        total.number += product ? product->number : 0;
        total.addresses += product ? product->addresses : 0;
    }
    total.number = std::clamp(total.number, -saturationLimit, saturationLimit);
    total.addresses = std::clamp(total.addresses, -2, 2);
    return isValid ? std::optional{total} : std::nullopt;
}

std::optional<SumValue> SymbolTable::takeProduct(Tokens& rest) {
    std::optional<SumValue> product = takeFactor(rest);
    while (!rest.empty() && (rest[0].is('*') || rest[0].is('/') || rest[0].is('%'))) {
        const Token& sign = std::exchange(rest, rest.subspan(1)).front();
        const std::optional<SumValue> factor = takeFactor(rest);
        if (!product || !factor) {
            product.reset();
            continue;
        }
        const Result<std::int64_t> number =
            findBinaryOperator(sign.text)->apply(product->number, factor->number);
        const bool isTooLarge =
            sign.is('*') && factor->number != 0 &&
            std::abs(product->number) > saturationLimit / std::abs(factor->number);
        if (!number || isTooLarge)
            log_.error(sign.span, number ? "this product is too large" : number.error().message);
        product = number && !isTooLarge ? std::optional{SumValue{*number}} : std::nullopt;
    }
    return product;
}

std::optional<SumValue> SymbolTable::takeFactor(Tokens& rest) {
    int sign = 1;
    for (; rest[0].is('+') || rest[0].is('-'); rest = rest.subspan(1))
        sign = rest[0].is('-') ? -sign : sign;
    const Token& first = std::exchange(rest, rest.subspan(1)).front();
    const std::optional<SumValue> value = first.is('(') ? takeSum(rest) : evaluateTerm(first);
    if (first.is('(')) rest = rest.subspan(1);
    if (!value) return std::nullopt;
    if (std::abs(value->number) >= saturationLimit) {
        log_.error(first.span, "this number is too large");
        return std::nullopt;
    }
    return SumValue{sign * value->number, sign * value->addresses};
}

std::optional<SumValue> SymbolTable::evaluateTerm(const Token& term) {
    if (term.kind == Token::Kind::string) {
        const std::u32string characters = toCharacters(term.text);
        if (characters.size() == 1) return SumValue{characters.front()};
        log_.error(term.span, "only a single character can stand for a number");
        return std::nullopt;
    }
    const AssemblySyntax& syntax = *isa_.syntax;
    const bool startsWithDigit = isAsciiDigit(term.text.front());
    if ((!startsWithDigit || syntax.hasDigitLabels) && knows(term.text)) {
        const auto index = resolve(term);
        return index ? valueOf(*index, term.span) : std::nullopt;
    }
    if (startsWithDigit || syntax.hasRadixSuffixes || syntax.hasBareHex ||
        syntax.hasRadixPrefixes) {
        if (const auto number = readLiteral(syntax, term.text)) {
            if (syntax.hasRadixPrefixes) checkSpelling(term, *number);
            log_.classify({term.span, SemanticToken::Kind::number});
            return SumValue{*number};
        }
    }
    const bool mayBeLabel = syntax.hasDigitLabels && !readDigits(term.text, 16) &&
                            std::ranges::any_of(term.text, isAsciiLetter);
    const bool hasDecimalMark = syntax.hasRadixPrefixes && term.text.starts_with('#');
    if ((startsWithDigit && !mayBeLabel) || hasDecimalMark) {
        const bool wouldBeHex =
            readDigits(term.text.substr(hasDecimalMark ? 1 : 0), 16).has_value();
        const std::string advice =
            fmt::format("; a hex number starts with {}", hexPrefixOf(syntax));
        log_.error(term.span, fmt::format("{} is not a {} number{}", inQuotes(term.text),
                                          radixName(syntax.radix), wouldBeHex ? advice : ""));
        return std::nullopt;
    }
    return evaluateLabelWithOffset(term);
}

void SymbolTable::checkSpelling(const Token& word, std::int64_t number) {
    const std::string_view text = word.text;
    if (isStrictPrefixed(text)) return;
    const bool hasExtraZero = text.starts_with('0') && isStrictPrefixed(text.substr(1));
    log_.warning(
        word.span, *isa_.syntax,
        {hasExtraZero ? Liberty::Verdict::refusedIfStrict : Liberty::Verdict::refused,
         fmt::format("{} is an unusual way to write a number", inQuotes(text)),
         "write " + (hasExtraZero ? word.text.substr(1) : writeDecimal(*isa_.syntax, number))});
}

/// In the styles `words` and `fields`, `table+2` is a single token.
std::optional<SumValue> SymbolTable::evaluateLabelWithOffset(const Token& word) {
    const std::string_view text = word.text;
    const std::size_t sign = std::min(text.find_last_of("+-"), text.size());
    std::int64_t distance = 0;
    Token name = word;
    if (const auto number = readSigned(text.substr(sign), isa_.syntax->radix)) {
        if (sign == 0) return SumValue{*number};
        distance = *number;
        name.text.resize(sign);
        name.span.length -= static_cast<int>(text.size() - sign);
    }
    if (!knows(name.text)) {
        log_.error(name.span, describeUnknownLabel(name.text));
        return std::nullopt;
    }
    const auto index = resolve(name);
    auto value = index ? valueOf(*index, name.span) : std::nullopt;
    if (value) value->number += distance;
    if (isa_.syntax->style == AssemblySyntax::Style::fields && sign < text.size()) {
        log_.warning(word.span, *isa_.syntax,
                     {Liberty::Verdict::refused, "this adds a number to a label",
                      "give that cell a label of its own"});
    }
    return value;
}

std::optional<std::size_t> SymbolTable::resolve(const Token& name) {
    const auto exact = byName_.find(name.text);
    if (exact != byName_.end()) {
        log_.classify({name.span, SemanticToken::Kind::use, exact->second});
        return exact->second;
    }
    const CaseMatches& matches = *findIgnoringCase(name.text);
    const std::string first = inQuotes(symbols_[matches.first].name);
    if (matches.second) {
        log_.error(name.span,
                   fmt::format("there is no label {}; did you mean {} or {}?", inQuotes(name.text),
                               first, inQuotes(symbols_[*matches.second].name)));
        return std::nullopt;
    }
    if (!isa_.syntax->labelsIgnoreCase) {
        log_.warning(name.span, fmt::format("{} is taken as {}, which differs in case",
                                            inQuotes(name.text), first));
    }
    log_.classify({name.span, SemanticToken::Kind::use, matches.first});
    return matches.first;
}

std::optional<SumValue> SymbolTable::valueOf(std::size_t index, Span use) {
    Definition& definition = definitions_[index];
    Symbol& symbol = symbols_[index];
    definition.isUsed = true;
    const auto refuse = [&](std::string_view why) {
        log_.error(use, fmt::format("{} {}", inQuotes(symbol.name), why));
        return std::nullopt;
    };
    if (definition.resolution == Resolution::evaluating)
        return refuse("is defined by way of itself");
    if (definition.resolution == Resolution::waiting) {
        if (definition.constant.empty()) return refuse("has no address yet; define it earlier");
        if (depth_ == maxConstantDepth) {
            return refuse(fmt::format("is reached through more than {} constants", depth_));
        }
        definition.resolution = Resolution::evaluating;
        ++depth_;
        const auto value = evaluate(definition.constant);
        --depth_;
        definition.resolution = value ? Resolution::known : Resolution::failed;
        definition.addresses = value ? value->addresses : 0;
        symbol.value = value ? value->number : 0;
    }
    if (definition.resolution == Resolution::failed) return std::nullopt;
    return SumValue{symbol.value, definition.addresses};
}

std::string SymbolTable::describeUnknownLabel(std::string_view name) {
    const AssemblySyntax& syntax = *isa_.syntax;
    if (const auto ignored = ignoredLines_.find(lowerCased(name)); ignored != ignoredLines_.end()) {
        return fmt::format(
            "the label {} on line {} does not count, because it is not between {} and {}",
            inQuotes(name), ignored->second,
            isa_.opcodes->firstDirective(Directive::Kind::origin)->name(),
            isa_.opcodes->firstDirective(Directive::Kind::end)->name());
    }
    const std::string message = fmt::format("there is no label {}", inQuotes(name));
    const std::string suggestion = log_.suggestion(name, names_);
    const auto asHex = readDigits(name, 16);
    if (asHex && *asHex < isa_.cellCount && isa_.radix == 16) {
        return fmt::format("{}; as a hex number it is written {}{}{}", message,
                           syntax.radix == 16 ? "0" : hexPrefixOf(syntax), name, suggestion);
    }
    for (const std::string_view marker : syntax.wordComments) {
        if (name.find(marker) == name.npos) continue;
        return fmt::format("{}; '{}' starts a comment only after a space", message, marker);
    }
    const bool isLikeRegister = syntax.style != AssemblySyntax::Style::words &&
                                toAsciiLower(name.front()) == 'r' && readDigits(name.substr(1), 10);
    if (isLikeRegister) return fmt::format("{} has no register {}", isa_.id, inQuotes(name));
    return message + suggestion;
}

void SymbolTable::classifyUses(Tokens tokens) {
    for (const Token& token : tokens) {
        const auto found =
            token.kind == Token::Kind::word ? byName_.find(token.text) : byName_.end();
        if (found != byName_.end())
            log_.classify({token.span, SemanticToken::Kind::use, found->second});
    }
}

std::vector<Symbol> SymbolTable::finish() {
    for (std::size_t index = 0; index < symbols_.size(); ++index) {
        if (!definitions_[index].constant.empty()) valueOf(index, {symbols_[index].line});
    }
    return std::move(symbols_);
}

}  // namespace steplab::assembler
