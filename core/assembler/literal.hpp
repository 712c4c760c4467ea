#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/isa/isa.hpp"

namespace steplab::assembler {

/// Larger numbers saturate here. They fit nothing, and no line of them can overflow a sum.
inline constexpr std::int64_t saturationLimit = std::int64_t{1} << 40U;

/// Nothing but digits.
std::optional<std::int64_t> readDigits(std::string_view digits, unsigned radix);

/// With an optional sign, and an optional `0x` where the radix is 16.
std::optional<std::int64_t> readSigned(std::string_view text, unsigned radix);

/// An unsigned number as this syntax spells an operand.
std::optional<std::int64_t> readLiteral(const AssemblySyntax& syntax, std::string_view text);

/// What `readLiteral` reads back, in the ISA's radix and as wide as `count` - 1.
std::string writeLiteral(const Isa& isa, std::uint64_t count, Word value);

/// `decimal`, `hex`, and so on.
std::string_view radixName(unsigned radix);

}  // namespace steplab::assembler
