#pragma once

// Unsigned LEB128 writes a number seven bits at a time, lowest first. The top bit of each byte says
// that another follows.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace steplab::archive {

inline void appendLeb128(std::string& bytes, std::uint64_t number) {
    for (; number >= 0x80; number >>= 7U) bytes += static_cast<char>(number | 0x80U);
    bytes += static_cast<char>(number);
}

/// Takes a number off the front. It gives nothing for one that is cut short or exceeds 64 bits.
inline std::optional<std::uint64_t> takeLeb128(std::string_view& bytes) {
    std::uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && !bytes.empty(); shift += 7) {
        const std::uint64_t byte = static_cast<unsigned char>(bytes.front());
        bytes.remove_prefix(1);
        if (shift == 63 && byte > 1) break;
        number |= (byte & 0x7fU) << shift;
        if (byte < 0x80) return number;
    }
    return std::nullopt;
}

}  // namespace steplab::archive
