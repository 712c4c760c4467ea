#include "protocols/json/json.hpp"

#include <fmt/format.h>

#include <charconv>

#include "core/text/encoding.hpp"

namespace steplab::json {
namespace {

constexpr std::string_view replacementEscape = "\\uFFFD";

/// Returns the UTF-16 unit of a `\uXXXX` escape at the start of `text`, or zero.
unsigned escapedUnit(std::string_view text) {
    unsigned unit{};
    if (text.starts_with("\\u") && text.size() >= replacementEscape.size()) {
        std::from_chars(text.data() + 2, text.data() + replacementEscape.size(), unit, 16);
    }
    return unit;
}

bool isHighSurrogate(unsigned unit) {
    return unit >= 0xD800 && unit < 0xDC00;
}

bool isLowSurrogate(unsigned unit) {
    return unit >= 0xDC00 && unit < 0xE000;
}

/// Replaces lone surrogates in the string that opens at `at`, and returns where it closes.
std::size_t replaceLoneSurrogates(std::string& text, std::size_t at) {
    for (++at; at < text.size() && text[at] != '"'; ++at) {
        if (text[at] != '\\') continue;
        const std::string_view rest = std::string_view{text}.substr(at);
        const unsigned unit = escapedUnit(rest);
        if (isHighSurrogate(unit) &&
            isLowSurrogate(escapedUnit(rest.substr(replacementEscape.size())))) {
            at += replacementEscape.size();
        } else if (isHighSurrogate(unit) || isLowSurrogate(unit)) {
            text.replace(at, replacementEscape.size(), replacementEscape);
        }
        ++at;
    }
    return at;
}

/// The parser refuses lone surrogates, which JavaScript clients send, and has no limits of its own.
Result<> repairAndCheckLimits(std::string& text) {
    std::size_t depth = 0;
    std::size_t values = 1;
    for (std::size_t at = 0; at < text.size(); ++at) {
        switch (text[at]) {
            case '"': at = replaceLoneSurrogates(text, at); break;
            case '[':
            case '{': ++depth; [[fallthrough]];
            case ',': ++values; break;
            case ']':
            case '}': depth -= depth > 0 ? 1 : 0; break;
            default: break;
        }
        if (depth > maxDepth) return fail(fmt::format("JSON may nest at most {} deep", maxDepth));
        if (values > maxValues) {
            return fail(fmt::format("JSON may hold at most {} values", maxValues));
        }
    }
    return {};
}

}  // namespace

Result<Value> parse(std::string_view text) {
    std::string repaired = repairUtf8(text);
    if (auto checked = repairAndCheckLimits(repaired); !checked) return fail(checked.error());
    try {
        return Value::parse(repaired);
    } catch (const Value::parse_error& error) {
        // Its own message quotes the text, which may hold a token.
        return fail(fmt::format("not valid JSON at byte {}", error.byte));
    } catch (const Value::out_of_range&) {
        return fail("a number in the JSON is too large");
    }
}

std::string serialize(const Value& value) {
    return value.dump(-1, ' ', false, Value::error_handler_t::replace);
}

}  // namespace steplab::json
