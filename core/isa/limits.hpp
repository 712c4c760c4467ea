#pragma once

#include <cstddef>
#include <cstdint>

// docs/isa-files.md states each of these limits of a description.
namespace steplab {

/// This is three times the longest built-in description. Every stored machine carries a copy.
inline constexpr std::size_t maxDescriptionBytes = std::size_t{64} << 10U;
/// A dialect may be based on a dialect, this many files deep. That also ends a circle of files.
inline constexpr int maxBaseDepth = 4;

/// Decoding tries the rows one after another.
inline constexpr std::size_t maxInstructions = 256;
/// This limits each other list, such as the operands, the functions and an operand's choices.
inline constexpr std::size_t maxListLength = 64;
inline constexpr std::size_t maxIsaNameBytes = 40;
/// A meaning, a message or a transfer is shown as one line.
inline constexpr std::size_t maxIsaLineBytes = 400;

inline constexpr std::size_t maxTransfers = 32;
/// Each step may test the conditions of them all.
inline constexpr std::size_t maxExceptions = 16;
/// A term is a name, a number or an operator. This bounds the time of one instruction, so it counts
/// the fetch, and each function and device as often as it may run.
inline constexpr std::size_t maxTerms = 1024;

}  // namespace steplab
