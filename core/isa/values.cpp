#include "core/isa/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>

#include "core/text/ascii.hpp"

namespace steplab {

std::optional<Place> findRegister(const Isa& isa, std::string_view name) {
    const auto matches = [name](std::string_view known) { return equalsIgnoringCase(name, known); };
    for (std::size_t index = 0; index < isa.registers.size(); ++index) {
        const Register& candidate = isa.registers[index];
        if (matches(candidate.name) || std::ranges::any_of(candidate.aliases, matches)) {
            return Place::reg(index);
        }
    }
    return matches("pc") ? std::optional{pcPlace} : std::nullopt;
}

bool hasPlace(const Isa& isa, Place place) {
    return place.index < (place.isCell() ? isa.cellCount : isa.registers.size());
}

Range rangeOf(const Isa& isa, Place place) {
    return place.isCell() ? isa.cellRange : isa.registers[place.index].range;
}

bool isInternal(const Isa& isa, Place place) {
    return !place.isCell() && isa.registers[place.index].isInternal;
}

bool isFetchRegister(const Isa& isa, Place place) {
    return place == pcPlace || std::ranges::any_of(isa.fetch(1), [&](const Transfer& transfer) {
               return transfer.target.kind == ExpressionNode::Kind::place &&
                      transfer.target.place == place;
           });
}

std::span<const Register::Flag> flagsOf(const Isa& isa, Place place) {
    if (place.isCell()) return {};
    return isa.registers[place.index].flags;
}

std::string describeFlags(const Isa& isa, Place place, Word value) {
    std::string names;
    for (const auto& [name, bit] : flagsOf(isa, place)) {
        if ((value >> bit & 1U) == 0) continue;
        if (!names.empty()) names += ' ';
        names += upperCased(name);
    }
    return names.empty() ? "all clear" : names;
}

std::int64_t toNumber(Range range, Word value) {
    const bool isNegative = range.isSigned && value >= (range.count + 1) / 2;
    return std::int64_t{value} - (isNegative ? static_cast<std::int64_t>(range.count) : 0);
}

Word wrap(Range range, std::int64_t number) {
    const auto count = static_cast<std::int64_t>(range.count);
    return static_cast<Word>((number % count + count) % count);
}

std::pair<std::int64_t, std::int64_t> acceptedNumbers(Range range) {
    if (hasSignAndMagnitude(range)) return {range.least(), range.most()};
    return {Range{range.count, true}.least(), Range{range.count}.most()};
}

Result<Word> fit(Range range, std::int64_t number) {
    const auto [least, most] = acceptedNumbers(range);
    if (number < least || number > most) {
        return fail(fmt::format("{} does not fit: it must be {} to {}", number, least, most));
    }
    return wrap(range, number);
}

Result<std::int64_t> parseNumber(std::string_view text) {
    std::string_view digits = text;
    const bool isNegative = digits.starts_with('-');
    if (isNegative || digits.starts_with('+')) digits.remove_prefix(1);
    int radix = 10;
    if (digits.starts_with("0x") || digits.starts_with("0X")) radix = 16;
    if (digits.starts_with("0b") || digits.starts_with("0B")) radix = 2;
    if (radix != 10) digits.remove_prefix(2);

    std::uint64_t magnitude{};
    const char* const last = digits.data() + digits.size();
    const auto [end, error] = std::from_chars(digits.data(), last, magnitude, radix);
    if (error == std::errc::invalid_argument || end != last) {
        return fail(inQuotes(text) + " is not a number");
    }
    if (error != std::errc{} || magnitude > std::numeric_limits<std::int64_t>::max()) {
        return fail(inQuotes(text) + " is too large");
    }
    const auto number = static_cast<std::int64_t>(magnitude);
    return isNegative ? -number : number;
}

std::string_view radixName(unsigned radix) {
    return radix == 16 ? "hex" : radix == 10 ? "decimal" : radix == 8 ? "octal" : "binary";
}

std::string formatDigits(const Isa& isa, Range range, Word value) {
    if (!hasSignAndMagnitude(range)) range.isSigned = false;
    int width = 1;
    for (std::int64_t rest = range.most(); rest >= isa.radix; rest /= isa.radix) ++width;
    const std::int64_t number = toNumber(range, value);
    if (number < 0) ++width;
    return isa.radix == 10 ? fmt::format("{:0{}}", number, width)
                           : fmt::format("{:0{}X}", number, width);
}

std::string formatAddressDigits(const Isa& isa, Address address) {
    return formatDigits(isa, {isa.cellCount}, address.value);
}

std::string formatAddress(const Isa& isa, Address address) {
    if (isa.radix == 10) return std::to_string(address.value);
    return "0x" + formatAddressDigits(isa, address);
}

}  // namespace steplab
