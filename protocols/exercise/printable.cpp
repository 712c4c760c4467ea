#include "protocols/exercise/printable.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>

#include "core/text/ascii.hpp"

namespace steplab::exercise {
namespace {

/// Control characters, changes of writing direction and noncharacters do not show as themselves.
bool showsAsItself(std::uint32_t code) {
    const auto within = [&](std::uint32_t first, std::uint32_t last) {
        return code >= first && code <= last;
    };
    return !within(0, 0x1F) && !within(0x7F, 0x9F) && !within(0x2028, 0x202E) &&
           !within(0x2066, 0x2069) && !within(0xFFFE, 0xFFFF);
}

/// Returns the length of the first character in bytes, or 0 if it must not be printed.
std::size_t printableLength(std::string_view text) {
    const std::string_view head = text.substr(0, 4);
    const auto validEnd = utf8::find_invalid(head.begin(), head.end());
    auto next = head.begin();
    if (next == validEnd || !showsAsItself(utf8::next(next, validEnd))) return 0;
    return static_cast<std::size_t>(next - head.begin());
}

/// `escaped` lists the characters that get a backslash.
std::string escape(std::string_view text, std::string_view escaped) {
    std::string result;
    while (!text.empty()) {
        const std::size_t length = printableLength(text);
        if (length == 0) {
            result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text.front()));
        } else {
            if (escaped.find(text.front()) != std::string_view::npos) result += '\\';
            result += text.substr(0, length);
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return result;
}

bool isPlainInShell(char character) {
    return isAsciiLetter(character) || isAsciiDigit(character) ||
           std::string_view{"_-+.,/:=@"}.find(character) != std::string_view::npos;
}

}  // namespace

std::string printable(std::string_view text) {
    return escape(text, {});
}

std::string shellWord(std::string_view text) {
    if (!text.empty() && std::ranges::all_of(text, isPlainInShell)) return std::string{text};
    if (printable(text) != text) return "$'" + escape(text, "\\'") + "'";
    std::string word = "'";
    for (const char character : text) {
        word += character == '\'' ? std::string{"'\\''"} : std::string{character};
    }
    return word + "'";
}

}  // namespace steplab::exercise
