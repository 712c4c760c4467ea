#pragma once

// This folder handles text and knows nothing of machines, so every layer may call it. All text is
// UTF-8 with LF line ends once `decodeText` (encoding.hpp) has read it.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace steplab {

// Unlike <cctype>, these ignore the locale and take any byte of UTF-8.

constexpr bool isAsciiDigit(char c) {
    return c >= '0' && c <= '9';
}
constexpr bool isAsciiSpace(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}
constexpr char toAsciiLower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c;
}
constexpr bool isAsciiLetter(char c) {
    return toAsciiLower(c) >= 'a' && toAsciiLower(c) <= 'z';
}

/// Returns 0 to 35, or 36 for a character that is a digit in no radix.
constexpr unsigned digitValue(char c) {
    if (isAsciiDigit(c)) return static_cast<unsigned>(c - '0');
    return isAsciiLetter(c) ? static_cast<unsigned>(toAsciiLower(c) - 'a' + 10) : 36;
}

/// Returns the character that a backslash and this letter stand for, as in C.
std::optional<char> unescape(char letter);

std::string lowerCased(std::string_view text);
std::string upperCased(std::string_view text);
bool equalsIgnoringCase(std::string_view one, std::string_view other);
std::string_view trimmed(std::string_view text);

/// Returns the parts between separators, trimmed. Empty ones are left out.
std::vector<std::string> splitList(std::string_view text, char separator);

/// Replaces control characters with `?`, so that a user's text cannot command a terminal.
std::string withoutControls(std::string text);

/// Keeps at most `longest` bytes, and adds `...` if it has left any out.
std::string cutShort(std::string_view text, std::size_t longest);

/// Quotes a user's text for a message. A long text is cut, and control characters become `?`.
std::string inQuotes(std::string_view text);

}  // namespace steplab
