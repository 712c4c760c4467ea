#include "core/text/ascii.hpp"

#include <algorithm>

namespace steplab {

std::optional<char> unescape(char letter) {
    constexpr std::string_view letters = "nrt0\\'\"";
    constexpr std::string_view meanings{"\n\r\t\0\\'\"", letters.size()};
    const std::size_t index = letters.find(letter);
    return index == letters.npos ? std::nullopt : std::optional{meanings[index]};
}

std::string lowerCased(std::string_view text) {
    std::string lower{text};
    std::ranges::transform(lower, lower.begin(), toAsciiLower);
    return lower;
}

std::string upperCased(std::string_view text) {
    std::string upper{text};
    for (char& c : upper) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    return upper;
}

bool equalsIgnoringCase(std::string_view one, std::string_view other) {
    return std::ranges::equal(one, other, {}, toAsciiLower, toAsciiLower);
}

std::string_view trimmed(std::string_view text) {
    while (!text.empty() && isAsciiSpace(text.front())) text.remove_prefix(1);
    while (!text.empty() && isAsciiSpace(text.back())) text.remove_suffix(1);
    return text;
}

std::vector<std::string> splitList(std::string_view text, char separator) {
    std::vector<std::string> parts;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find(separator), text.size());
        if (const auto part = trimmed(text.substr(0, end)); !part.empty()) parts.emplace_back(part);
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return parts;
}

std::string withoutControls(std::string text) {
    std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
    return text;
}

std::string cutShort(std::string_view text, std::size_t longest) {
    std::size_t length = std::min(text.size(), longest);
    // Never cut in the middle of a UTF-8 sequence.
    while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
    return std::string{text.substr(0, length)} + (length < text.size() ? "..." : "");
}

std::string inQuotes(std::string_view text) {
    constexpr std::size_t longest = 48;
    return "'" + withoutControls(cutShort(text, longest)) + "'";
}

}  // namespace steplab
