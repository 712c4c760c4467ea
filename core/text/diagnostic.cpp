#include "core/text/diagnostic.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text/encoding.hpp"

namespace steplab {
namespace {

/// A long line is cut to this many characters on each side of the place.
constexpr std::size_t excerptMargin = 72;

/// East Asian characters and emoji take two columns of a terminal.
bool isWide(char32_t c) {
    return (c >= 0x2E80 && c <= 0xD7A3) || (c >= 0xFF01 && c <= 0xFF60) || c >= 0x1F300;
}

}  // namespace

std::string headline(const Diagnostic& diagnostic, std::string_view path) {
    if (diagnostic.source) path = diagnostic.source->path;
    return fmt::format("{}:{}:{}: {}: {}", path, diagnostic.line, diagnostic.column,
                       diagnostic.severity == Diagnostic::Severity::error ? "error" : "warning",
                       diagnostic.message);
}

std::string render(const Diagnostic& diagnostic, std::string_view path, std::string_view source) {
    std::string text = headline(diagnostic, path) + "\n";
    if (diagnostic.source) source = diagnostic.source->text;
    std::u32string line = toCharacters(lineOf(source, diagnostic.line));
    if (line.empty() || diagnostic.length <= 0) return text;

    // A file must not be able to send control sequences to the terminal.
    std::ranges::replace_if(
        line, [](char32_t c) { return (c < ' ' && c != '\t') || (c >= 0x7F && c < 0xA0); }, U'?');
    auto before =
        std::min(static_cast<std::size_t>(std::max(diagnostic.column, 1) - 1), line.size());
    if (line.size() > before + excerptMargin)
        line.replace(before + excerptMargin, line.npos, U"...");
    if (before > excerptMargin) {
        line.replace(0, before - excerptMargin, U"...");
        before = excerptMargin + 3;
    }

    text += toUtf8(line) + "\n";
    for (const char32_t c : line.substr(0, before))
        text += c == '\t' ? "\t" : isWide(c) ? "  " : " ";
    const auto length = std::min(static_cast<std::size_t>(diagnostic.length), excerptMargin);
    return text + "^" + std::string(length - 1, '~') + "\n";
}

}  // namespace steplab
