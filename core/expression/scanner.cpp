#include "core/expression/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/expression/parser.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

std::size_t endOfName(std::string_view text) {
    return static_cast<std::size_t>(std::find_if_not(text.begin() + 1, text.end(), isNameByte) -
                                    text.begin());
}

/// An unclosed quote runs to the end.
std::size_t endOfQuote(std::string_view text, std::size_t from) {
    return std::min(text.find(text.front(), from), text.size() - 1) + 1;
}

Lexeme firstLexeme(std::string_view text) {
    using enum Lexeme::Kind;
    if (text.empty()) return {end, text};
    const char first = text.front();
    if (isAsciiDigit(first)) return {number, text.substr(0, endOfName(text))};
    if (isNameByte(first)) return {name, text.substr(0, endOfName(text))};
    if (first == '$') return {registerName, text.substr(0, endOfName(text))};
    if (first == '`') return {quotedLabel, text.substr(0, endOfQuote(text, 1))};
    if (first == '\'') {
        return {character, text.substr(0, endOfQuote(text, text.starts_with("'\\") ? 3 : 1))};
    }
    const std::string_view pair = text.substr(0, 2);
    return {symbol, findBinaryOperator(pair) != nullptr ? pair : text.substr(0, 1)};
}

}  // namespace

Lexeme scan(std::string_view& text) {
    text = trimmed(text);
    const Lexeme lexeme = firstLexeme(text);
    text.remove_prefix(lexeme.text.size());
    return lexeme;
}

bool isNameByte(char c) {
    return isAsciiLetter(c) || isAsciiDigit(c) || c == '_' || c == '.' ||
           static_cast<unsigned char>(c) >= 0x80;
}

Result<std::int64_t> characterCode(std::string_view literal) {
    if (literal.size() > 2 && literal.ends_with('\'')) {
        const std::string_view inner = literal.substr(1, literal.size() - 2);
        if (inner.size() == 2 && inner[0] == '\\') {
            if (const auto meant = unescape(inner[1])) return *meant;
        }
        const std::u32string characters = toCharacters(inner);
        if (characters.size() == 1 && inner != "\\" && toUtf8(characters) == inner)
            return characters[0];
    }
    return fail(fmt::format("{} is not one character in single quotes", inQuotes(literal)));
}

}  // namespace steplab
