#include "server/host/names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text/encoding.hpp"

namespace steplab {
namespace {

bool isNameSpace(char32_t c) {
    return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xa0 || (c >= 0x2000 && c <= 0x200a) ||
           c == 0x2028 || c == 0x2029 || c == 0x202f || c == 0x3000;
}

/// With zero-width spaces and changes of direction, one name could pass for another.
bool isInvisibleInName(char32_t c) {
    return c == 0xad || c == 0x200b || c == 0x200e || c == 0x200f || (c >= 0x202a && c <= 0x202e) ||
           (c >= 0x2060 && c <= 0x2069) || c == 0xfeff;
}

/// Latin-1, Greek and Cyrillic capitals all lie 32 below their small letters.
char32_t smallLetter(char32_t c) {
    const bool isCapital = (c >= 'A' && c <= 'Z') || (c >= 0xc0 && c <= 0xde && c != 0xd7) ||
                           (c >= 0x391 && c <= 0x3ab) || (c >= 0x410 && c <= 0x42f);
    return isCapital ? c + 32 : c;
}

}  // namespace

Result<std::string> cleanName(std::string_view typed) {
    const auto tooLong = [] {
        return fail(fmt::format("a name has at most {} bytes", maxNameBytes));
    };
    if (typed.size() > 4 * maxNameBytes) return tooLong();
    std::u32string name;
    for (const char32_t c : toCharacters(typed)) {
        if (isNameSpace(c)) {
            if (!name.empty() && name.back() != ' ') name += ' ';
        } else if (c < ' ' || (c >= 0x7f && c < 0xa0)) {
            return fail("a name cannot hold control characters");
        } else if (!isInvisibleInName(c)) {
            name += c;
        }
    }
    if (name.ends_with(' ')) name.pop_back();
    if (name.empty()) return fail("the name is empty");
    std::string bytes = toUtf8(name);
    if (bytes.size() > maxNameBytes) return tooLong();
    return bytes;
}

Result<std::string> cleanLaunchName(std::string_view typed) {
    return cleanName(typed).map_error(
        [](const Error& error) { return Error{"the machine cannot be named: " + error.message}; });
}

std::string nameKey(std::string_view name) {
    std::u32string key = toCharacters(name);
    std::ranges::transform(key, key.begin(), smallLetter);
    return toUtf8(key);
}

}  // namespace steplab
