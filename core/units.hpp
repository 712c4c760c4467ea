#pragma once

#include <compare>
#include <cstdint>

namespace steplab {

/// An ordinal is a position on one scale. The compiler refuses to mix different scales.
template <class Scale, class Count>
struct Ordinal {
    Count value{};

    constexpr Ordinal() = default;
    constexpr explicit Ordinal(Count position) : value{position} {}

    constexpr auto operator<=>(const Ordinal&) const = default;
    constexpr Ordinal operator+(Count distance) const { return Ordinal{value + distance}; }
    constexpr Ordinal operator-(Count distance) const { return Ordinal{value - distance}; }
    constexpr Count operator-(Ordinal earlier) const { return value - earlier.value; }
};

/// The number of a cell, as the textbook writes it.
using Address = Ordinal<struct CellScale, std::uint32_t>;

/// A moment in a machine's history: how many instructions have finished.
using Step = Ordinal<struct StepScale, std::uint64_t>;

/// The contents of one addressable unit of guest memory, or one value on the console.
using Cell = std::uint16_t;

/// The contents of a register or a cell.
using Word = std::uint32_t;

}  // namespace steplab
