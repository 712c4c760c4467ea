#include "protocols/gdb/fields.hpp"

#include <algorithm>
#include <boost/algorithm/hex.hpp>
#include <charconv>
#include <limits>

#include "core/text/ascii.hpp"

namespace steplab::gdb {
namespace {

constexpr char escapeMark = '}';
constexpr char escapeMask = 0x20;

}  // namespace

std::string toHex(std::string_view bytes) {
    std::string hex;
    boost::algorithm::hex_lower(bytes.begin(), bytes.end(), std::back_inserter(hex));
    return hex;
}

std::string escaped(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes) {
        if (byte == '#' || byte == '$' || byte == '*' || byte == escapeMark) {
            text += {escapeMark, static_cast<char>(byte ^ escapeMask)};
        } else {
            text += byte;
        }
    }
    return text;
}

std::uint64_t Fields::number() {
    const std::string_view digits = hexDigits();
    std::uint64_t value{};
    const char* end = digits.data() + digits.size();
    if (std::from_chars(digits.data(), end, value, 16).ec != std::errc{}) reject();
    return value;
}

std::uint32_t Fields::number32() {
    const std::uint64_t value = number();
    if (value > std::numeric_limits<std::uint32_t>::max()) reject();
    return static_cast<std::uint32_t>(value);
}

std::string Fields::hexBytes() {
    const std::string_view digits = hexDigits();
    if (digits.size() % 2 != 0) reject();
    std::string bytes;
    for (std::size_t i = 0; i + 1 < digits.size(); i += 2) {
        bytes += static_cast<char>(16 * digitValue(digits[i]) + digitValue(digits[i + 1]));
    }
    return bytes;
}

std::string Fields::binary() {
    std::string bytes;
    bool isEscaped = false;
    for (const char byte : rest()) {
        if (std::exchange(isEscaped, false)) {
            bytes += static_cast<char>(byte ^ escapeMask);
        } else if (byte == escapeMark) {
            isEscaped = true;
        } else {
            bytes += byte;
        }
    }
    if (isEscaped) reject();
    return bytes;
}

std::string_view Fields::until(char delimiter) {
    const std::string_view text = rest_.substr(0, rest_.find(delimiter));
    rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
    return text;
}

Fields& Fields::expect(char separator) {
    if (!accept({&separator, 1})) reject();
    return *this;
}

bool Fields::accept(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
}

std::string_view Fields::hexDigits() {
    const std::string_view digits{
        rest_.begin(), std::ranges::find_if(rest_, [](char c) { return digitValue(c) >= 16; })};
    rest_.remove_prefix(digits.size());
    return digits;
}

void Fields::reject() {
    isBroken_ = true;
    rest_ = {};
}

}  // namespace steplab::gdb
