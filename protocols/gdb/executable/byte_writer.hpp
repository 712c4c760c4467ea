#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace steplab::gdb {

/// Builds the little-endian records of ELF and DWARF.
struct ByteWriter {
    std::string bytes;

    std::uint32_t size() const { return static_cast<std::uint32_t>(bytes.size()); }

    ByteWriter& integer(std::uint64_t value, unsigned width) {
        for (unsigned i = 0; i < width; ++i) bytes += static_cast<char>(value >> (8 * i));
        return *this;
    }
    ByteWriter& u8(std::uint64_t value) { return integer(value, 1); }
    ByteWriter& u16(std::uint64_t value) { return integer(value, 2); }
    ByteWriter& u32(std::uint64_t value) { return integer(value, 4); }

    ByteWriter& uleb(std::uint64_t value) {
        for (; value >= 0x80; value >>= 7U) u8(value | 0x80U);
        return u8(value);
    }
    ByteWriter& sleb(std::int64_t value) {
        for (; value < -0x40 || value >= 0x40; value >>= 7) {
            u8(static_cast<std::uint64_t>(value) | 0x80U);
        }
        return u8(static_cast<std::uint64_t>(value) & 0x7fU);
    }

    ByteWriter& raw(std::string_view data) {
        bytes += data;
        return *this;
    }
    /// Writes a C string, which ends at the first NUL.
    ByteWriter& text(std::string_view name) { return raw(name.substr(0, name.find('\0'))).u8(0); }
    /// Writes another record, with its length before it.
    ByteWriter& sized(const ByteWriter& record) { return u32(record.size()).raw(record.bytes); }
    ByteWriter& align() { return integer(0, (4 - size() % 4) % 4); }
};

}  // namespace steplab::gdb
