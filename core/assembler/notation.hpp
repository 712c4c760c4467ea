#pragma once

// These read and write numbers and cells as source, listings and images spell them.

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/assembler/program.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"

namespace steplab::assembler {

/// Larger numbers saturate here. No field holds this much, and a line of them cannot overflow a
/// sum.
inline constexpr std::int64_t saturationLimit = std::int64_t{1} << 40U;

/// The text must be nothing but digits.
std::optional<std::int64_t> readDigits(std::string_view digits, unsigned radix);

/// The text may have a sign, and `0x` where the radix is 16.
std::optional<std::int64_t> readSigned(std::string_view text, unsigned radix);

/// Reads a number in any spelling that this syntax allows for an operand. Only one with a radix
/// prefix can have a sign.
std::optional<std::int64_t> readLiteral(const AssemblySyntax& syntax, std::string_view text);

/// Whether a number is spelt as a prefix, a minus sign and digits, of which only digits are needed.
bool isStrictPrefixed(std::string_view text);

/// Writes a number in decimal, as source does: `-5` or `#-5`.
std::string writeDecimal(const AssemblySyntax& syntax, std::int64_t number);

/// Writes an address for a reader of source: `0x104`, `42` or `x3000`.
std::string writeAddress(const Isa& isa, Address address);

/// Writes a label as its definition has it, with the sign that ends it if one is needed.
std::string writeLabel(const AssemblySyntax& syntax, std::string_view name);

/// Writes the name of a register or of another choice, as source does.
std::string writeChoice(const AssemblySyntax& syntax, const Operand& operand, std::size_t value);

/// Writes a number that `readLiteral` reads back, in the ISA's radix and as wide as the range.
std::string writeLiteral(const Isa& isa, Range range, Word value);

/// Writes the data directive that assembles to these cells.
std::string writeData(const Isa& isa, std::span<const Cell> cells);

std::size_t digitsPerCell(const Isa& isa);

/// Words the error for an address in front of a line that names no cell.
std::string notAnAddress(const Isa& isa, std::string_view text);

/// Writes cells as images show them: `20A3`, `60 05`.
std::string writeCellDigits(const Isa& isa, std::span<const Cell> cells);

/// Writes a line's address and machine code: `100: 1104`. Long data ends in `...`.
std::string writeMachineCode(const Program& program, const LineSpan& line);

}  // namespace steplab::assembler
