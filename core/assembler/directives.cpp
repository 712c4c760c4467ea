#include <fmt/core.h>

#include "core/assembler/encoder.hpp"
#include "core/assembler/notation.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

bool isString(const Directive& directive, Tokens item) {
    return directive.kind == Directive::Kind::string ||
           (item.size() == 1 && item[0].kind == Token::Kind::string);
}

}  // namespace

std::u32string DirectiveReader::charactersOf(const Directive& directive,
                                             const Token& string) const {
    std::u32string characters;
    if (directive.kind == Directive::Kind::string) {
        for (const char byte : string.text) characters.push_back(static_cast<unsigned char>(byte));
        return characters + U'\0';
    }
    characters = toCharacters(string.text);
    if (directive.endsStrings && characters.size() != 1) characters.push_back(0);
    return characters;
}

std::vector<Tokens> DirectiveReader::splitFields(const Directive& directive, Tokens fields) {
    using enum Directive::Kind;
    const AssemblySyntax& syntax = *isa_.syntax;
    const auto refuse = [&](Span span, std::string_view why) {
        log_.error(span, fmt::format("{}; write '{}'", why, directive.usage));
        return std::vector<Tokens>{};
    };
    const Token& first = fields.front();
    const std::size_t most = directive.kind == data    ? fields.size()
                             : directive.kind == space ? 2
                                                       : 1;
    if (fields.size() > most) return refuse(fields[most].span, "this is one value too many");
    if ((directive.kind == origin || directive.kind == space) && !readLiteral(syntax, first.text)) {
        return refuse(first.span, inQuotes(first.text) + " is not a number");
    }
    std::vector<Tokens> items;
    for (const Token& field : fields) {
        const bool isText =
            field.kind == Token::Kind::string && toCharacters(field.text).size() != 1;
        if (isText && directive.kind != string)
            return refuse(field.span, "a string does not fit in one cell");
        // More words are more likely a comment without its sign than a list of labels.
        if (!items.empty() && field.kind == Token::Kind::word && !readLiteral(syntax, field.text)) {
            return refuse(field.span, "this is one value too many");
        }
        items.emplace_back(&field, 1);
    }
    if (items.size() > 1) {
        log_.warning(
            fields[1].span, syntax,
            {Liberty::Verdict::refused,
             directive.kind == space ? "this value fills the cells" : "this is a second value",
             fmt::format("write a {} for each cell", isa_.opcodes->firstDirective(data)->name())});
    }
    return items;
}

std::vector<Tokens> DirectiveReader::split(const Directive& directive, const Statement& statement) {
    const auto refuse = [&](Span span, std::string_view why) {
        log_.error(span, fmt::format("{}; write '{}'", why, directive.usage));
        return std::vector<Tokens>{};
    };
    Tokens rest = statement.operands;
    if (rest.empty() && directive.isValueOptional) return {};
    if (rest.empty()) return refuse(statement.operation->span, "a value is missing");
    if (isa_.syntax->style == AssemblySyntax::Style::words) {
        if (rest[0].kind != Token::Kind::word) return refuse(rest[0].span, "expected a value");
        ignoreExtraWords(statement, 1, log_);
        return {rest.first(1)};
    }

    if (directive.kind == Directive::Kind::string && rest[0].kind != Token::Kind::string) {
        return refuse(rest[0].span, "the text needs double quotes");
    }
    if (isa_.syntax->style == AssemblySyntax::Style::fields) return splitFields(directive, rest);

    const bool isConstant = directive.kind == Directive::Kind::constant;
    std::vector<Tokens> items;
    if (isConstant && namesItsLabel(directive)) {
        if (statement.labels.empty())
            return refuse(statement.operation->span, "a label must come first");
        items.push_back(Tokens{statement.labels}.last(1));
    }
    while (!rest.empty()) {
        const bool isName = isConstant && items.empty();
        const std::size_t length =
            isName ? rest[0].kind == Token::Kind::word : sumLength(*isa_.syntax, rest);
        if (length == 0) return refuse(rest[0].span, "did not expect " + inQuotes(rest[0].text));
        items.push_back(rest.first(length));
        rest = rest.subspan(length);
        if (!rest.empty() && rest[0].is(',')) rest = rest.subspan(1);
    }
    const std::size_t wanted = isConstant ? 2 : 1;
    if (items.size() < wanted) return refuse(spanOf(items.back()), "a value is missing");
    if (items.size() > wanted && directive.kind != Directive::Kind::data) {
        return refuse(spanOf(items[wanted]), "this is one value too many");
    }
    return items;
}

unsigned DirectiveReader::radixOf(const Directive& directive) const {
    return directive.radix != 0 ? directive.radix : isa_.syntax->radix;
}

std::optional<std::int64_t> DirectiveReader::number(const Directive& directive, Tokens item) {
    if (directive.radix == 0) {
        const auto value = symbols_.evaluate(item);
        return value ? std::optional{value->number} : std::nullopt;
    }
    // In the style of tokens, a sign is a token of its own.
    Token word{.span = spanOf(item)};
    for (const Token& part : item) word.text += part.text;
    if (const auto number = readSigned(word.text, directive.radix)) {
        log_.classify({word.span, SemanticToken::Kind::number});
        return number;
    }
    std::string advice;
    for (const Directive& other : isa_.syntax->directives) {
        const bool wouldTakeIt = other.radix == 0 ? symbols_.knows(word.text)
                                                  : readSigned(word.text, other.radix).has_value();
        if (other.kind == directive.kind && wouldTakeIt) {
            advice = fmt::format("; did you mean '{}'?", other.name());
            break;
        }
    }
    log_.error(word.span, fmt::format("{} is not a number in {}{}", inQuotes(word.text),
                                      radixName(directive.radix), advice));
    return std::nullopt;
}

std::optional<std::uint32_t> DirectiveReader::readUnsigned(const Directive& directive, Tokens item,
                                                           std::uint32_t most) {
    const auto given = number(directive, item);
    const Bounds bounds{0, most, most + 1U, radixOf(directive)};
    const auto fitted = given ? fitNumber(*given, bounds, spanOf(item), log_) : std::nullopt;
    return fitted ? std::optional{static_cast<std::uint32_t>(*fitted)} : std::nullopt;
}

std::uint32_t DirectiveReader::cellCount(const Directive& directive,
                                         const std::vector<Tokens>& items) const {
    std::size_t count = items.empty() ? 1 : 0;
    for (const Tokens item : items)
        count += isString(directive, item) ? charactersOf(directive, item[0]).size() : 1;
    return static_cast<std::uint32_t>(count);
}

std::vector<Cell> DirectiveReader::cells(const Directive& directive,
                                         const std::vector<Tokens>& items) {
    const Bounds bounds = boundsOf(isa_.cellRange, radixOf(directive));
    std::vector<Cell> cells;
    for (const Tokens item : items) {
        if (!isString(directive, item)) {
            const auto given = number(directive, item);
            const auto fitted =
                given ? fitNumber(*given, bounds, spanOf(item), log_) : std::nullopt;
            cells.push_back(static_cast<Cell>(fitted.value_or(0)));
            continue;
        }
        for (const char32_t character : charactersOf(directive, item[0])) {
            const bool fits = character <= bounds.most;
            cells.push_back(fits ? static_cast<Cell>(character) : Cell{});
            if (fits) continue;
            log_.error(item[0].span, fmt::format("the character {} does not fit in a cell",
                                                 inQuotes(toUtf8({&character, 1}))));
        }
    }
    return cells;
}

}  // namespace steplab::assembler
