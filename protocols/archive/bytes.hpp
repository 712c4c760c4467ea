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

/// After anything wrong it reads zeros, so that its caller checks once, at the end.
class VarintReader {
public:
    explicit VarintReader(std::string_view bytes) : rest_{bytes} {}

    std::uint64_t number(std::uint64_t most);
    /// The length of a list. It cannot pass what is left, as each element takes a byte at least.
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

/// FNV-1a. It tells a damaged file from a whole one, and is no defence against a forged one.
std::string checksum(std::string_view bytes);

}  // namespace steplab::archive
