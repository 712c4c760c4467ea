#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "core/engine/place.hpp"
#include "core/isa/isa.hpp"
#include "core/result.hpp"

namespace steplab {

/// Finds a register by its name or an alias, in any case. `pc` works for every ISA.
std::optional<Place> findRegister(const Isa& isa, std::string_view name);

bool hasPlace(const Isa& isa, Place place);
Range rangeOf(const Isa& isa, Place place);

/// Whether the place is a register that views and summaries leave out.
bool isInternal(const Isa& isa, Place place);

/// The registers that every fetch writes hold addresses and instruction words, not numbers.
bool isFetchRegister(const Isa& isa, Place place);

/// A cell has none.
std::span<const Register::Flag> flagsOf(const Isa& isa, Place place);

/// Names the flags that are set in this value of a register, such as `Z`, or says `all clear`.
std::string describeFlags(const Isa& isa, Place place, Word value);

/// Returns the number that a value stands for, which is negative in the upper half of a signed
/// range.
std::int64_t toNumber(Range range, Word value);

/// Returns the value that equals `number` modulo the range.
Word wrap(Range range, std::int64_t number);

/// People write the values of such a range, as -999 to 999, only as the numbers that they stand
/// for.
constexpr bool hasSignAndMagnitude(Range range) {
    return range.isSigned && !range.isOfBits();
}

/// Gives the least and the greatest number that a user may write for a value of the range. Most
/// ranges take both the signed and the unsigned spelling.
std::pair<std::int64_t, std::int64_t> acceptedNumbers(Range range);

/// Refuses a number that the range does not accept.
Result<Word> fit(Range range, std::int64_t number);

/// Reads a decimal, `0x` or `0b` number with an optional sign.
Result<std::int64_t> parseNumber(std::string_view text);

/// Returns `decimal`, `hex`, `octal` or `binary`.
std::string_view radixName(unsigned radix);

/// Writes the digits in the ISA's radix, padded to the range's width: `00FF`, `042`, `-042`.
std::string formatDigits(const Isa& isa, Range range, Word value);

/// Writes an address as listings and images show it: `0A0`.
std::string formatAddressDigits(const Isa& isa, Address address);

/// Writes what `parseNumber` reads back: `0x104`, or `42` on a decimal machine.
std::string formatAddress(const Isa& isa, Address address);

}  // namespace steplab
