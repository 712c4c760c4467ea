#include "core/assembler/source_line.hpp"

#include <algorithm>

#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

char asciiLookalike(char32_t c) {
    if (c < 0x7F) return std::max(static_cast<char>(c), ' ');
    if (c >= 0xFF01 && c <= 0xFF5E) return static_cast<char>(c - 0xFF01 + '!');  // Full width.
    constexpr std::u32string_view spaces =
        U"\x7F\x85\xA0\x2028\x2029\x202F\x205F\x2060\x3000\xFEFF";
    if ((c >= 0x2000 && c <= 0x200F) || spaces.find(c) != spaces.npos) return ' ';
    if ((c >= U'‐' && c <= U'—') || c == U'−') return '-';
    if (c == U'‘' || c == U'’') return '\'';
    if (c == U'“' || c == U'”') return '"';
    return SourceLine::nonAscii;
}

/// Text that is copied from a terminal can bring codes such as `ESC [ 32 m` with it.
void blankColourCodes(std::u32string_view characters, std::string& plain) {
    for (std::size_t at = 0; (at = characters.find(U"\x1B[", at)) != characters.npos; ++at) {
        const std::size_t end = plain.find_first_not_of("0123456789;", at + 2);
        if (end != plain.npos && plain[end] == 'm')
            plain.replace(at, end + 1 - at, end + 1 - at, ' ');
    }
}

}  // namespace

SourceLine::SourceLine(int number, std::string_view utf8) : number_{number}, plain_{utf8} {
    if (std::ranges::all_of(utf8, [](char c) { return c >= ' ' && c <= '~'; })) return;
    characters_ = toCharacters(utf8);
    plain_.resize(characters_.size());
    std::ranges::transform(characters_, plain_.begin(), asciiLookalike);
    blankColourCodes(characters_, plain_);
}

std::string SourceLine::text(std::size_t begin, std::size_t end) const {
    if (characters_.empty()) return plain_.substr(begin, end - begin);
    std::u32string part = characters_.substr(begin, end - begin);
    for (std::size_t at = begin; at < end; ++at) {
        if (plain_[at] != nonAscii) part[at - begin] = static_cast<unsigned char>(plain_[at]);
    }
    return toUtf8(part);
}

char32_t SourceLine::verbatim(std::size_t at) const {
    return characters_.empty() ? static_cast<unsigned char>(plain_[at]) : characters_[at];
}

Span SourceLine::span(std::size_t begin, std::size_t end) const {
    return {number_, static_cast<int>(begin) + 1, static_cast<int>(end - begin)};
}

}  // namespace steplab::assembler
