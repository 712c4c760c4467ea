#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <tuple>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "core/text/toml_value.hpp"

// toml++ 3.3 and 3.4 assert things that a typing mistake breaks, such as that a table's header
// starts with a key. Without its assertions it reports a syntax error. NDEBUG would not remove
// them, but turn them into promises to the optimiser.
#define TOML_ASSERT(condition) static_cast<void>(0)
#define TOML_ENABLE_FORMATTERS 0
#define TOML_MAX_NESTED_VALUES 8
#pragma push_macro("NDEBUG")
#undef NDEBUG
#include <toml++/toml.h>
#pragma pop_macro("NDEBUG")

namespace steplab {
namespace {

/// A point of a wire in a description's datapath, the deepest thing that is read, is at depth six.
constexpr int maxTomlDepth = 8;

/// Each dot in a key opens a table, and toml++ frees tables by recursion.
constexpr int maxDotsOnLine = 500;

/// toml++'s test for white space has undefined behaviour for these characters, such as `é` and
/// `あ`. It is therefore given stand-ins from a plane that Unicode leaves unassigned.
constexpr bool needsStandIn(char32_t c) {
    return (c >= 0xA1 && c <= 0x499) || (c >= 0x2C5E && c <= 0x3057 && c != 0x3000) ||
           (c >= 0xFB26 && c <= 0xFEFE);
}
constexpr char32_t standInPlane = 0xD0000;

bool isAscii(std::string_view text) {
    return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
}

std::string withStandIns(std::string_view text) {
    if (isAscii(text)) return std::string{text};
    std::u32string characters = toCharacters(text);
    for (char32_t& c : characters) c += needsStandIn(c) ? standInPlane : 0;
    return toUtf8(characters);
}

std::string withoutStandIns(std::string_view text) {
    if (isAscii(text)) return std::string{text};
    std::u32string characters = toCharacters(text);
    for (char32_t& c : characters) c -= needsStandIn(c - standInPlane) ? standInPlane : 0;
    return toUtf8(characters);
}

void checkDots(std::string_view text) {
    int line = 1;
    int dots = 0;
    for (const char character : text) {
        if (character == '\n') {
            ++line;
            dots = 0;
        } else if (character == '.' && ++dots > maxDotsOnLine) {
            throw TomlError{{.line = line},
                            fmt::format("a line may have at most {} dots", maxDotsOnLine)};
        }
    }
}

TomlPosition positionOf(const toml::source_region& region) {
    const auto column = static_cast<int>(region.begin.column);
    const int length =
        region.end.line == region.begin.line ? static_cast<int>(region.end.column) - column : 1;
    return {std::max(static_cast<int>(region.begin.line), 1), std::max(column, 1),
            std::max(length, 1)};
}

TomlValue::Moment momentOf(const toml::date_time& written) {
    using namespace std::chrono;
    const sys_days date{year{written.date.year} / written.date.month / written.date.day};
    const sys_seconds utc = date + hours{written.time.hour} +
                            minutes{written.time.minute - written.offset->minutes} +
                            seconds{written.time.second};
    return {utc.time_since_epoch().count()};
}

TomlValue convert(const toml::node& node, std::string_view key, int depth) {
    TomlValue value{.position = positionOf(node.source()), .key = std::string{key}};
    if (depth > maxTomlDepth) value.reject("this is nested too deeply");

    if (const toml::table* table = node.as_table()) {
        value.content = TomlValue::Table{};
        for (const auto& [name, member] : *table) {
            value.children.push_back(convert(member, withoutStandIns(name.str()), depth + 1));
            value.children.back().keyPosition = positionOf(name.source());
        }
        std::ranges::sort(value.children, {}, [](const TomlValue& member) {
            return std::tuple{member.keyPosition.line, member.keyPosition.column};
        });
    } else if (const toml::array* array = node.as_array()) {
        // Each element repeats the key, but only for messages, which cut a long one short anyway.
        constexpr std::size_t longestShownKey = 100;
        value.content = TomlValue::Array{};
        for (const toml::node& element : *array) {
            value.children.push_back(convert(element, key.substr(0, longestShownKey), depth + 1));
        }
    } else if (const auto* text = node.as_string()) {
        value.content = withoutStandIns(text->get());
    } else if (const auto* integer = node.as_integer()) {
        value.content = integer->get();
    } else if (const auto* number = node.as_floating_point()) {
        value.content = number->get();
    } else if (const auto* flag = node.as_boolean()) {
        value.content = flag->get();
    } else if (const auto* time = node.as_date_time(); time != nullptr && time->get().offset) {
        value.content = momentOf(time->get());
    }
    return value;
}

char32_t characterAt(std::string_view text, TomlPosition where) {
    const std::u32string line = toCharacters(lineOf(text, where.line));
    const auto index = static_cast<std::size_t>(where.column - 1);
    return index < line.size() ? line[index] : U'\n';
}

/// toml++ does not know what word processors and chat windows do to text.
std::string describeSyntaxError(const toml::parse_error& error, char32_t found) {
    if (std::u32string_view{U"\u2018\u2019\u201C\u201D\u201E"}.find(found) !=
        std::u32string_view::npos) {
        return "this is a curly quote; type a straight one";
    }
    if (found == U'`') return "a backtick is not TOML; remove the Markdown around the text";
    std::string message = withoutStandIns(error.description());
    // toml++ takes any bare word for a mistyped true, false, inf or nan.
    if (message.find("parsing boolean") != message.npos ||
        message.find("value type") != message.npos) {
        return "this is no value: text needs quotes, a hex number needs 0x, and true and false are "
               "in small letters";
    }
    if (!message.empty()) message.front() = toAsciiLower(message.front());
    return message;
}

}  // namespace

TomlValue parseToml(std::string_view text) {
    checkDots(text);
    try {
        return convert(toml::parse(withStandIns(text)), {}, 0);
    } catch (const toml::parse_error& error) {
        const TomlPosition where = positionOf(error.source());
        const char32_t found = characterAt(text, where);
        constexpr char32_t noBreakSpace = U'\u00A0';
        if (found != noBreakSpace) throw TomlError{where, describeSyntaxError(error, found)};
        // A no-break space between tokens comes from copying a page, so all become plain spaces.
        std::u32string characters = toCharacters(text);
        std::ranges::replace(characters, noBreakSpace, U' ');
        return parseToml(toUtf8(characters));
    }
}

}  // namespace steplab
