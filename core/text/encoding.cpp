#include "core/text/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <boost/locale/utf.hpp>
#include <cstring>
#include <iterator>

namespace steplab {
namespace {

using namespace std::string_view_literals;
using ByteOrder = boost::endian::order;

struct OtherFormat {
    std::string_view magic;
    std::string_view name;
};

constexpr OtherFormat otherFormats[] = {
    {"{\\rtf", "a rich text document"},
    {"%PDF-", "a PDF document"},
    {"PK\x03\x04", "a zip archive or an office document"},
    {"\xD0\xCF\x11\xE0", "an office document"},
    {"\x1F\x8B", "a gzip archive"},
    {"\177ELF", "an ELF executable"},
};

char32_t replacementCharacter(char32_t /*unit*/) {
    return U'\uFFFD';
}

/// From 0xA0 up, Windows-1252 agrees with Unicode. iconv would need files that a system may lack.
char32_t fromWindows1252(char32_t byte) {
    constexpr std::u32string_view from0x80 = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    return byte < 0xA0 ? from0x80[byte - 0x80U] : byte;
}

/// Converts between UTF-8, UTF-16 and UTF-32. `replace` gives a character for a malformed unit,
/// which Boost's own `utf_to_utf` would drop.
template <class To, class From>
std::basic_string<To> transcode(std::basic_string_view<From> units,
                                char32_t (*replace)(char32_t) = replacementCharacter) {
    namespace utf = boost::locale::utf;
    std::basic_string<To> result;
    result.reserve(units.size());
    for (auto at = units.begin(); at != units.end();) {
        const auto first = at;
        utf::code_point character = utf::utf_traits<From>::decode(at, units.end());
        if (!utf::is_valid_codepoint(character)) {
            character = replace(static_cast<std::make_unsigned_t<From>>(*first));
            at = first + 1;
        }
        utf::utf_traits<To>::encode(character, std::back_inserter(result));
    }
    return result;
}

template <class Unit>
std::string decodeWide(std::string_view bytes, ByteOrder order) {
    std::basic_string<Unit> units(bytes.size() / sizeof(Unit), Unit{});
    std::memcpy(units.data(), bytes.data(), units.size() * sizeof(Unit));
    for (Unit& unit : units)
        unit = boost::endian::conditional_reverse(unit, order, ByteOrder::native);
    return transcode<char, Unit>(units);
}

std::string decodeAnyEncoding(std::string_view bytes) {
    // UTF-32 comes first, since its little-endian BOM begins with UTF-16's.
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return decodeWide<char32_t>(bytes, ByteOrder::little);
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return decodeWide<char32_t>(bytes, ByteOrder::big);
    if (bytes.starts_with("\xFF\xFE")) return decodeWide<char16_t>(bytes, ByteOrder::little);
    if (bytes.starts_with("\xFE\xFF")) return decodeWide<char16_t>(bytes, ByteOrder::big);

    // Without a BOM, UTF-16 shows by the zero in every other byte of its ASCII characters.
    std::size_t zeros[2] = {};
    for (std::size_t at = 0; at < bytes.size(); ++at) zeros[at % 2] += bytes[at] == 0 ? 1 : 0;
    const auto [low, high] = std::minmax(zeros[0], zeros[1]);
    if (high * 4 > bytes.size() && low * 8 <= high) {
        return decodeWide<char16_t>(bytes,
                                    zeros[0] > zeros[1] ? ByteOrder::big : ByteOrder::little);
    }
    // Each byte that is not UTF-8 is read as Windows-1252, so a file pasted from both also works.
    return transcode<char>(bytes, fromWindows1252);
}

std::string withUnixLineEnds(std::string_view text) {
    std::string result;
    result.reserve(text.size());
    for (std::size_t end = text.find('\r'); end != std::string_view::npos; end = text.find('\r')) {
        result.append(text.substr(0, end)).push_back('\n');
        text.remove_prefix(end + (text.substr(end).starts_with("\r\n") ? 2 : 1));
    }
    return result.append(text);
}

}  // namespace

Result<std::string> decodeText(std::string_view bytes) {
    for (const OtherFormat& format : otherFormats) {
        if (bytes.starts_with(format.magic)) {
            return fail(fmt::format("this is {}; only plain text can be read", format.name));
        }
    }
    const std::string decoded = decodeAnyEncoding(bytes);
    std::string_view text = decoded;
    while (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
    // Old editors end a file with Ctrl-Z, and some pad it with zeros.
    text = text.substr(0, text.find_last_not_of("\x1A\0"sv) + 1);
    std::string result = withUnixLineEnds(text);
    if (const auto zero = std::ranges::find(result, '\0'); zero != result.end()) {
        return fail(fmt::format("this is not plain text: line {} holds a zero byte",
                                std::count(result.begin(), zero, '\n') + 1));
    }
    return result;
}

std::vector<std::string_view> splitLines(std::string_view text) {
    std::vector<std::string_view> lines;
    while (!text.empty()) {
        lines.push_back(text.substr(0, text.find('\n')));
        text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
    }
    return lines;
}

std::string_view lineOf(std::string_view text, int line) {
    for (; line > 1; --line) {
        const std::size_t end = text.find('\n');
        if (end == std::string_view::npos) return {};
        text.remove_prefix(end + 1);
    }
    return line == 1 ? text.substr(0, text.find('\n')) : std::string_view{};
}

std::u32string toCharacters(std::string_view text) {
    return transcode<char32_t>(text);
}

std::string toUtf8(std::u32string_view characters) {
    return transcode<char>(characters);
}

std::u16string toUtf16(std::string_view text) {
    return transcode<char16_t>(text);
}

std::string repairUtf8(std::string_view bytes) {
    return transcode<char>(bytes);
}

}  // namespace steplab
