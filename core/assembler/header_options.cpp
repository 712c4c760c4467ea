#include "core/assembler/header_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/notation.hpp"
#include "core/assembler/source_line.hpp"
#include "core/isa/console.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

/// A path may hold the spaces and slashes that end any other value. An id that is followed by prose
/// about a file is no path.
std::optional<std::size_t> endOfDescriptionPath(std::string_view line, std::size_t begin) {
    const std::string_view rest = line.substr(begin, line.find_first_of(";#,(", begin) - begin);
    const std::string_view firstWord = rest.substr(0, rest.find(' '));
    if (namesDescription(firstWord)) return begin + firstWord.size();
    if (namesDescription(rest) && !findIsa(firstWord)) return begin + trimmed(rest).size();
    return std::nullopt;
}

}  // namespace

HeaderOptions::HeaderOptions(std::span<const std::string_view> lines) {
    int number = 0;
    for (const std::string_view line : lines.first(std::min(lines.size(), linesRead))) {
        readLine(++number, line);
    }
}

void HeaderOptions::readLine(int number, std::string_view text) {
    // The ISA is not known yet, so neither is what starts a comment.
    constexpr std::string_view commentSigns = ";#/";
    constexpr std::string_view between = ";#/, ";
    const SourceLine line{number, text};
    const std::string_view plain = line.plain();
    std::size_t at = plain.find_first_of(commentSigns);
    while ((at = plain.find_first_not_of(between, at)) != plain.npos) {
        const std::size_t colon = plain.find(':', at);
        if (colon == plain.npos) return;
        // `Entry:` is left alone: it is how people describe a subroutine's arguments.
        const std::string_view key = trimmed(plain.substr(at, colon - at));
        std::optional<Option>* option = equalsIgnoringCase(key, "isa")      ? &isa_
                                        : equalsIgnoringCase(key, "io")     ? &io_
                                        : equalsIgnoringCase(key, "origin") ? &origin_
                                        : equalsIgnoringCase(key, "ignore-privilege")
                                            ? &ignorePrivilege_
                                        : key == "entry" ? &entry_
                                                         : nullptr;
        const std::size_t begin = plain.find_first_not_of(' ', colon + 1);
        if (!option || begin == plain.npos) return;
        at = std::min(plain.find_first_of(between, begin), plain.size());
        if (option == &isa_) at = endOfDescriptionPath(plain, begin).value_or(at);
        if (*option) continue;
        *option = Option{line.text(begin, at), line.span(begin, at),
                         plain.find_first_not_of(between, at) == plain.npos};
    }
}

IsaPtr HeaderOptions::isa(const IsaLibrary& library, std::string_view path,
                          AssemblyLog& log) const {
    if (!isa_) return nullptr;
    const Result<IsaPtr> isa = library.find(isa_->value, path);
    if (!isa && (isa_->endsLine || namesDescription(isa_->value))) {
        log.error(isa_->span, std::string{lineOf(isa.error().message, 1)});
    }
    return isa.value_or(nullptr);
}

std::optional<IoMode> HeaderOptions::io(const Isa& isa, AssemblyLog& log) const {
    if (!io_) return std::nullopt;
    const auto mode = parseIoMode(isa, lowerCased(io_->value));
    if (mode) return *mode;
    if (io_->endsLine) log.warning(io_->span, "this is ignored: " + mode.error().message);
    return std::nullopt;
}

std::optional<Address> HeaderOptions::origin(const Isa& isa, AssemblyLog& log) const {
    return address(origin_, isa, log);
}

std::optional<Address> HeaderOptions::entry(const Isa& isa, AssemblyLog& log) const {
    return address(entry_, isa, log);
}

bool HeaderOptions::ignoresPrivilege(AssemblyLog& log) const {
    const std::string value = ignorePrivilege_ ? lowerCased(ignorePrivilege_->value) : "no";
    if (value == "yes" || value == "true") return true;
    if (value != "no" && value != "false")
        log.warning(ignorePrivilege_->span, "this is ignored: write yes or no");
    return false;
}

std::optional<Address> HeaderOptions::address(const std::optional<Option>& option, const Isa& isa,
                                              AssemblyLog& log) {
    if (!option || option->value.empty() || !isAsciiDigit(option->value[0])) return std::nullopt;
    const auto parsed = parseNumber(option->value);
    const auto number = parsed ? *parsed : readDigits(option->value, isa.radix);
    if (number && *number < isa.cellCount) return Address{static_cast<std::uint32_t>(*number)};
    if (option->endsLine) {
        log.error(option->span,
                  fmt::format("{} is not an address: the last cell is {}", inQuotes(option->value),
                              formatAddress(isa, Address{isa.cellCount - 1})));
    }
    return std::nullopt;
}

}  // namespace steplab::assembler
