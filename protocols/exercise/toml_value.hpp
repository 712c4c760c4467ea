#pragma once

#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace steplab::exercise {

struct TomlPosition {
    int line = 1;
    int column = 1;
    int length = 1;
};

/// The code that reads an exercise throws this, and `readExercise` turns it into a diagnostic.
struct ExerciseError : std::runtime_error {
    ExerciseError(TomlPosition where, const std::string& message)
        : runtime_error{message}, where{where} {}

    TomlPosition where;
};

/// Holds a TOML value with its position, and keeps a table's keys in the file's order. An accessor
/// throws `ExerciseError` if the value has another type.
struct TomlValue {
    struct Array {};
    struct Table {};
    /// Dates and times have no use here, and are `monostate`.
    using Content =
        std::variant<std::monostate, bool, std::int64_t, double, std::string, Array, Table>;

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
    /// Rejects any other key. `table` names this table in the message, such as `a [[case]]`.
    void allowOnly(std::string_view table, std::initializer_list<std::string_view> keys) const;

    [[noreturn]] void reject(const std::string& message) const {
        throw ExerciseError{position, message};
    }
    /// Throws "`key` must be `expected`".
    [[noreturn]] void rejectType(std::string_view expected) const;
};

/// The text must be valid UTF-8.
TomlValue parseToml(std::string_view text);

}  // namespace steplab::exercise
