#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace steplab::gdb {

std::string toHex(std::string_view bytes);
/// Escapes the bytes that have a meaning in a packet.
std::string escaped(std::string_view bytes);

/// Reads a packet's arguments from left to right. A mistake is remembered, and what is read after
/// it is zero or empty, so a handler reads everything and then asks `isComplete` once.
class Fields {
public:
    explicit Fields(std::string_view text) : rest_{text} {}

    /// Every number in the protocol is in hex.
    std::uint64_t number();
    std::uint32_t number32();
    /// Reads as many pairs of hex digits as there are.
    std::string hexBytes();
    /// Reads and unescapes all that is left.
    std::string binary();
    /// Reads the text up to the next `delimiter` or the end, and consumes the delimiter.
    std::string_view until(char delimiter);
    std::string_view rest() { return std::exchange(rest_, {}); }

    Fields& expect(char separator);
    /// Consumes the prefix if it is there.
    bool accept(std::string_view prefix);

    bool isEmpty() const { return rest_.empty(); }
    /// Everything was read, and was what it should be.
    bool isComplete() const { return rest_.empty() && !isBroken_; }

private:
    std::string_view hexDigits();
    void reject();

    std::string_view rest_;
    bool isBroken_{};
};

}  // namespace steplab::gdb
