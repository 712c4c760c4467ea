#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace steplab::archive {

/// Numbers are unsigned LEB128, and text has its length in front.
class VarintWriter {
public:
    void number(std::uint64_t value);
    void text(std::string_view value);

    std::string bytes;
};

/// After an error it reads only zeros, so its caller needs to check just once, at the end.
class VarintReader {
public:
    explicit VarintReader(std::string_view bytes) : rest_{bytes} {}

    std::uint64_t number(std::uint64_t most);
    /// Reads the length of a list. It cannot exceed the bytes left, as each element takes at least
    /// one.
    std::size_t count(std::size_t most = SIZE_MAX);
    std::string text();

    bool hasFailed() const { return hasFailed_; }
    bool isAtEnd() const { return rest_.empty(); }

private:
    std::uint64_t reject();

    std::string_view rest_;
    bool hasFailed_{};
};

inline constexpr std::size_t checksumBytes = 8;

/// This is FNV-1a. It detects a damaged file, but is no defence against a forged one.
std::string checksum(std::string_view bytes);

}  // namespace steplab::archive
