#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/result.hpp"
#include "core/text/encoding.hpp"

namespace steplab {

struct TomlPosition {
    int line = 1;
    int column = 1;
    int length = 1;
};

/// The code that reads a TOML file throws this, and `readTomlFile` turns it into a message.
struct TomlError : std::runtime_error {
    TomlError(TomlPosition where, const std::string& message)
        : runtime_error{message}, where{where} {}

    TomlPosition where;
};

/// Holds a TOML value with its position, and keeps a table's keys in the file's order. An accessor
/// throws `TomlError` if the value has another type.
struct TomlValue {
    struct Array {};
    struct Table {};
    /// A date and time with an offset is kept as the whole seconds since 1970 began in UTC.
    struct Moment {
        std::int64_t seconds{};
    };
    /// Any other date or time names no one moment, and is `monostate`.
    using Content =
        std::variant<std::monostate, bool, std::int64_t, double, std::string, Moment, Array, Table>;

    Content content;
    std::vector<TomlValue> children;
    TomlPosition position;
    std::string key;  ///< An array's elements have the array's key.
    TomlPosition keyPosition;

    template <class T>
    bool is() const {
        return std::holds_alternative<T>(content);
    }

    bool boolean() const;
    const std::string& string() const;
    std::int64_t integer() const;
    std::int64_t integer(std::int64_t least, std::int64_t most) const;
    double number(double least, double most) const;
    const std::vector<TomlValue>& elements() const;
    const std::vector<TomlValue>& members() const;

    /// Returns null if the table has no such key.
    const TomlValue* find(std::string_view name) const;
    TomlValue* find(std::string_view name);
    /// Rejects a table that lacks the key. `table` names it, as in `allowOnly`.
    const TomlValue& require(std::string_view table, std::string_view name) const;
    /// Returns the tables that stand under `[[name]]`, which may be none.
    std::span<const TomlValue> tables(std::string_view name) const;
    /// Takes a lone value as a list of one.
    std::span<const TomlValue> asList() const;
    /// Rejects any other key. `table` names this table in the message, such as `a [[case]]`.
    void allowOnly(std::string_view table, std::initializer_list<std::string_view> keys) const;

    [[noreturn]] void reject(const std::string& message) const {
        throw TomlError{position, message};
    }
    /// Points at `part`, which is a view into this value's string.
    [[noreturn]] void rejectPart(std::string_view part, const std::string& message) const;
    /// Throws "`key` must be `expected`".
    [[noreturn]] void rejectType(std::string_view expected) const;
};

/// The text must be valid UTF-8.
TomlValue parseToml(std::string_view text);

/// Writes a file's table so that `parseToml` reads it back. It may hold no dates or fractions.
std::string writeToml(const TomlValue& file);

/// Gives `file:line:column: error: message`, the line and a caret.
std::string render(const TomlError& error, std::string_view path, std::string_view text);

/// Decodes a file in any supported encoding, and returns what `read` makes of its text. `what`
/// names the kind of file, such as `an exercise`.
template <class Read>
auto readTomlFile(std::string_view what, std::string_view path, std::string_view bytes,
                  std::size_t maxBytes, Read read) -> Result<decltype(read(std::string{}))> {
    std::string text;
    try {
        if (bytes.size() > maxBytes) {
            throw TomlError{
                {}, std::string{what} + " may have at most " + std::to_string(maxBytes) + " bytes"};
        }
        Result<std::string> decoded = decodeText(bytes);
        if (!decoded) throw TomlError{{}, decoded.error().message};
        text = std::move(*decoded);
        return read(text);
    } catch (const TomlError& error) {
        return fail(render(error, path, text));
    }
}

template <class T>
T orReject(const TomlValue& value, Result<T> result) {
    if (!result) value.reject(result.error().message);
    return std::move(*result);
}

}  // namespace steplab
