#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "protocols/json/json.hpp"

namespace steplab::json {

/// A message does not have the shape that its protocol gives it. Whoever dispatches the message
/// catches this and answers with `what()`, such as "`breakpoints[2].line` must be an integer".
class BadField : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A field is a part of a message that knows its own name: `Field{message}["source"]["path"]`. Null
/// counts as absent, and so do the members of an absent field. The message must outlive it.
class Field {
public:
    /// These are the limits of a brief field.
    static constexpr std::size_t maxBriefBytes = 65'536;
    static constexpr std::size_t maxBriefElements = 1024;

    explicit Field(const Value& message) : Field{&message, {}, false} {}
    explicit Field(Value&&) = delete;

    /// A field is true if it is present.
    explicit operator bool() const { return value_ != nullptr; }
    Field operator[](std::string_view key) const;

    /// A brief field, and every field within it, refuses long strings and lists. Whatever reads it
    /// is therefore quick, whatever the peer has sent.
    Field brief() const { return {value_, name_, true}; }

    /// These throw `BadField` if the field is absent or has another type.
    const Value& value() const;
    const std::string& string() const;
    /// Gives a string of any length, even from a brief field.
    const std::string& text() const;
    bool boolean() const;
    std::int64_t integer(std::int64_t least = std::numeric_limits<std::int64_t>::min(),
                         std::int64_t most = std::numeric_limits<std::int64_t>::max()) const;

    /// These throw only if the field has another type.
    std::optional<std::string> optionalString() const;
    std::string stringOr(std::string fallback) const;
    bool booleanOr(bool fallback) const;
    std::int64_t integerOr(std::int64_t fallback,
                           std::int64_t least = std::numeric_limits<std::int64_t>::min(),
                           std::int64_t most = std::numeric_limits<std::int64_t>::max()) const;
    std::vector<Field> elements() const;
    std::vector<std::pair<std::string, Field>> members() const;

    /// Throws "`name` must be `expected`".
    [[noreturn]] void reject(std::string_view expected) const;

private:
    Field(const Value* value, std::string name, bool isBrief);
    void checkElementCount() const;
    bool hasNoMembers() const;

    const Value* value_;
    std::string name_;
    bool isBrief_;
};

}  // namespace steplab::json
