#include "protocols/console/keys.hpp"

#include "core/text/encoding.hpp"

namespace steplab::console {
namespace {

/// A backslash before any other character is a key itself.
std::string keysInQuotes(std::string_view text) {
    constexpr std::string_view letters = "nrte\\\"";
    constexpr std::string_view meanings = "\n\r\t\x1b\\\"";
    std::string keys;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const bool mayEscape = text[at] == '\\' && at + 1 < text.size();
        const std::size_t escape = mayEscape ? letters.find(text[at + 1]) : letters.npos;
        if (escape != letters.npos) ++at;
        keys += escape != letters.npos ? meanings[escape] : text[at];
    }
    return keys;
}

}  // namespace

std::string keysOfLine(std::string_view line) {
    if (line == "\\n") return "\n";
    if (line.size() > 2 && line.starts_with('"') && line.ends_with('"')) {
        return keysInQuotes(line.substr(1, line.size() - 2));
    }
    const bool isOneKey = line.size() <= 4 && toCharacters(line).size() == 1;
    return std::string{line} + (isOneKey || line.ends_with('\n') ? "" : "\n");
}

}  // namespace steplab::console
