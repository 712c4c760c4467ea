#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "protocols/exercise/toml_library.hpp"
#include "protocols/exercise/toml_value.hpp"

namespace steplab::exercise {
namespace {

/// A range in a sweep's `set`, the deepest thing in an exercise, is at depth five.
constexpr int maxTomlDepth = 8;

/// Each dot in a key opens a table, and toml++ frees tables by recursion.
constexpr int maxDotsOnLine = 500;

void checkDots(std::string_view text) {
    int line = 1;
    int dots = 0;
    for (const char character : text) {
        if (character == '\n') {
            ++line;
            dots = 0;
        } else if (character == '.' && ++dots > maxDotsOnLine) {
            throw ExerciseError{{.line = line},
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

TomlValue convert(const toml::node& node, std::string_view key, int depth) {
    TomlValue value{.position = positionOf(node.source()), .key = std::string{key}};
    if (depth > maxTomlDepth) value.reject("this is nested too deeply");

    if (const toml::table* table = node.as_table()) {
        value.content = TomlValue::Table{};
        for (const auto& [name, member] : *table) {
            value.children.push_back(convert(member, name.str(), depth + 1));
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
        value.content = text->get();
    } else if (const auto* integer = node.as_integer()) {
        value.content = integer->get();
    } else if (const auto* number = node.as_floating_point()) {
        value.content = number->get();
    } else if (const auto* flag = node.as_boolean()) {
        value.content = flag->get();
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
    if (found == U'`') return "a backtick is not TOML; remove the Markdown around the exercise";
    std::string message{error.description()};
    if (!message.empty()) message.front() = toAsciiLower(message.front());
    return message;
}

}  // namespace

TomlValue parseToml(std::string_view text) {
    checkDots(text);
    try {
        return convert(toml::parse(text), {}, 0);
    } catch (const toml::parse_error& error) {
        const TomlPosition where = positionOf(error.source());
        const char32_t found = characterAt(text, where);
        constexpr char32_t noBreakSpace = U'\u00A0';
        if (found != noBreakSpace) throw ExerciseError{where, describeSyntaxError(error, found)};
        // One between tokens shows that the text was copied from a page, and meant plain spaces.
        std::u32string characters = toCharacters(text);
        std::ranges::replace(characters, noBreakSpace, U' ');
        return parseToml(toUtf8(characters));
    }
}

}  // namespace steplab::exercise
