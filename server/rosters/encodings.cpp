#include "server/rosters/encodings.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

/// The Asian ones are read as Windows writes them, with its extra characters.
constexpr RosterEncoding knownEncodings[] = {
    {"utf-8", "Unicode", "UTF-8"},
    {"utf-16", "Unicode", "UTF-16"},
    {"windows-1252", "Western European", "CP1252"},
    {"iso-8859-1", "Western European", "ISO-8859-1"},
    {"iso-8859-15", "Western European", "ISO-8859-15"},
    {"macintosh", "Western European", "MACINTOSH"},
    {"windows-1250", "Central European", "CP1250"},
    {"iso-8859-2", "Central European", "ISO-8859-2"},
    {"windows-1257", "Baltic", "CP1257"},
    {"windows-1251", "Cyrillic", "CP1251"},
    {"koi8-r", "Cyrillic", "KOI8-R"},
    {"windows-1253", "Greek", "CP1253"},
    {"windows-1254", "Turkish", "CP1254"},
    {"windows-1255", "Hebrew", "CP1255"},
    {"windows-1256", "Arabic", "CP1256"},
    {"windows-1258", "Vietnamese", "CP1258"},
    {"windows-874", "Thai", "CP874"},
    {"gb18030", "Simplified Chinese", "GB18030"},
    {"big5", "Traditional Chinese", "CP950"},
    {"shift_jis", "Japanese", "CP932"},
    {"euc-kr", "Korean", "CP949"},
};

Result<const RosterEncoding*> findEncoding(std::string_view id) {
    std::string ids;
    for (const RosterEncoding& encoding : knownEncodings) {
        if (equalsIgnoringCase(id, encoding.id) || equalsIgnoringCase(id, encoding.iconvName)) {
            return &encoding;
        }
        ids += fmt::format("{}{}", ids.empty() ? "" : ", ", encoding.id);
    }
    return fail(fmt::format("the encoding {} is none of {}", inQuotes(id), ids));
}

Result<std::string> convertToUtf8(std::string bytes, const RosterEncoding& from) {
    iconv_t converter = iconv_open("UTF-8", from.iconvName);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return fail(
            fmt::format("the server's C library has no {}. Save the file as UTF-8", from.id));
    }
    // No byte of these encodings becomes more than three.
    std::string text(3 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t unread = bytes.size();
    std::size_t room = text.size();
    iconv(converter, &in, &unread, &out, &room);
    // Some converters hold the last letter back, in case an accent follows it.
    iconv(converter, nullptr, nullptr, &out, &room);
    iconv_close(converter);
    text.resize(text.size() - room);
    if (unread == 0) return text;
    const auto line = std::max(std::ranges::count(text, '\n'), std::ranges::count(text, '\r')) + 1;
    return fail(fmt::format("line {} is not in {}. Choose another encoding", line, from.id));
}

}  // namespace

std::span<const RosterEncoding> rosterEncodings() {
    return knownEncodings;
}

Result<RosterText> decodeRoster(std::string_view bytes, const std::optional<std::string>& chosen) {
    if (chosen) {
        const Result<const RosterEncoding*> encoding = findEncoding(*chosen);
        if (!encoding) return fail(encoding.error());
        return convertToUtf8(std::string{bytes}, **encoding)
            .and_then(decodeText)
            .map([&](std::string text) { return RosterText{std::move(text), (*encoding)->id}; });
    }
    // This only names what `decodeText` has done. It accepts a zero byte only in wide characters.
    return decodeText(bytes).map([&](std::string text) {
        if (bytes.find('\0') < bytes.find_last_not_of('\0')) {
            return RosterText{std::move(text), "utf-16"};
        }
        const bool isUtf8 = repairUtf8(bytes) == bytes;
        return RosterText{std::move(text), isUtf8 ? "utf-8" : "windows-1252", !isUtf8};
    });
}

}  // namespace steplab
