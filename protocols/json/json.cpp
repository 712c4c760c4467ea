#include "protocols/json/json.hpp"

#include <fmt/format.h>

#include <charconv>

#include "core/heap_bytes.hpp"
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

void addFootprint(const Value& value, std::size_t enough, std::size_t& bytes) {
    // A member is a node of a tree, with three links and a colour.
    constexpr std::size_t memberBytes = blockBytes(sizeof(Value::object_t::value_type) + 32);
    if (const auto* text = value.get_ptr<const std::string*>()) {
        bytes += blockBytes(sizeof(std::string)) + heapBytes(*text);
    } else if (const auto* elements = value.get_ptr<const Value::array_t*>()) {
        bytes += blockBytes(sizeof(Value::array_t)) + heapBytes(*elements);
        for (const Value& element : *elements) {
            if (bytes > enough) return;
            addFootprint(element, enough, bytes);
        }
    } else if (const auto* members = value.get_ptr<const Value::object_t*>()) {
        bytes += blockBytes(sizeof(Value::object_t));
        for (const auto& [name, member] : *members) {
            if (bytes > enough) return;
            bytes += memberBytes + heapBytes(name);
            addFootprint(member, enough, bytes);
        }
    }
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

std::size_t footprint(const Value& value, std::size_t enough) {
    std::size_t bytes = 0;
    addFootprint(value, enough, bytes);
    return bytes;
}

bool isSmall(const Value& value) {
    constexpr std::size_t smallBytes = std::size_t{384} << 10U;
    return footprint(value, smallBytes) <= smallBytes;
}

}  // namespace steplab::json
