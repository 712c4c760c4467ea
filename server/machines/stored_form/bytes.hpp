#pragma once

// The numbers and texts that every record of a stored history is made of.

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "protocols/archive/leb128.hpp"

namespace steplab::stored_form {

struct ByteWriter {
    std::string bytes;

    template <class... Numbers>
    void numbers(Numbers... values) {
        (archive::appendLeb128(bytes, static_cast<std::uint64_t>(values)), ...);
    }

    /// Writes all the bytes of the type, lowest first.
    template <class Number>
    void fixed(Number value) {
        for (std::size_t n = 0; n < sizeof value; ++n) bytes += static_cast<char>(value >> (8 * n));
    }

    void text(std::string_view value) {
        numbers(value.size());
        bytes += value;
    }
};

/// After an error it reads only zeros, so its caller needs to check just once, at the end.
class ByteReader {
public:
    explicit ByteReader(std::string_view bytes) : rest_{bytes} {}

    template <class Number = std::uint64_t>
    Number number(Number most = std::numeric_limits<Number>::max()) {
        const auto value = archive::takeLeb128(rest_);
        const bool fits = value && *value <= static_cast<std::uint64_t>(most);
        if (!fits) reject();
        return static_cast<Number>(fits ? *value : 0);
    }

    /// Reads the length of a list. Each element takes a byte at least.
    std::size_t count(std::size_t most) {
        const std::size_t length = number(most);
        if (length > rest_.size()) reject();
        return hasFailed_ ? 0 : length;
    }

    template <class Number>
    Number fixed() {
        std::uint64_t value = 0;
        unsigned shift = 0;
        for (const char byte : take(sizeof(Number))) {
            value |= std::uint64_t{static_cast<unsigned char>(byte)} << shift;
            shift += 8;
        }
        return static_cast<Number>(value);
    }

    std::string_view text() { return take(number()); }

    void reject() {
        hasFailed_ = true;
        rest_ = {};
    }

    bool hasMore() const { return !rest_.empty(); }
    /// Says whether everything has been read, and without an error.
    bool isDone() const { return !hasFailed_ && rest_.empty(); }

private:
    std::string_view take(std::size_t length) {
        if (length > rest_.size()) reject();
        const std::string_view taken = rest_.substr(0, length);
        rest_.remove_prefix(taken.size());
        return taken;
    }

    std::string_view rest_;
    bool hasFailed_{};
};

}  // namespace steplab::stored_form
