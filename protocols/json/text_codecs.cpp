#include "protocols/json/text_codecs.hpp"

#include <algorithm>
#include <cstdint>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::json {
namespace {

constexpr std::string_view alphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// A character's units are all counted at its first byte.
int unitsAt(char c) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte & 0xC0U) == 0x80U) return 0;
    return byte >= 0xF0U ? 2 : 1;
}

}  // namespace

std::string encodeBase64(std::string_view bytes) {
    std::string text;
    std::uint32_t bits = 0;
    unsigned count = 0;
    for (const char byte : bytes) {
        bits = bits << 8U | static_cast<unsigned char>(byte);
        for (count += 8; count >= 6; count -= 6) text += alphabet[bits >> (count - 6) & 63U];
    }
    if (count > 0) text += alphabet[bits << (6 - count) & 63U];
    text.append((4 - text.size() % 4) % 4, '=');
    return text;
}

Result<std::string> decodeBase64(std::string_view text) {
    std::string bytes;
    std::uint32_t bits = 0;
    unsigned count = 0;
    for (const char c : text.substr(0, text.find_last_not_of("= \t\r\n") + 1)) {
        if (isAsciiSpace(c)) continue;
        const std::size_t digit = alphabet.find(c);
        if (digit == std::string_view::npos) return fail("the data is not valid base64");
        bits = bits << 6U | static_cast<std::uint32_t>(digit);
        count += 6;
        if (count >= 8) {
            count -= 8;
            bytes += static_cast<char>(bits >> count);
        }
    }
    if (count == 6) return fail("the base64 data is cut short");
    return bytes;
}

int utf16Length(std::string_view text) {
    return static_cast<int>(toUtf16(text).size());
}

int utf16Column(std::string_view text, int characters) {
    const auto count = static_cast<std::size_t>(std::max(characters, 0));
    return utf16Length(toUtf8(toCharacters(text).substr(0, count)));
}

std::string_view utf16Prefix(std::string_view text, int units) {
    std::size_t size = 0;
    while (size < text.size() && unitsAt(text[size]) <= units) units -= unitsAt(text[size++]);
    return text.substr(0, size);
}

}  // namespace steplab::json
