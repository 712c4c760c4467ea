#include "protocols/dap/value_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/dap/variable_tree.hpp"

namespace steplab::dap {
namespace {

/// This many cells fit beside a name in a side bar.
constexpr std::uint32_t previewedCells = 12;

std::string hexText(Range range, Word value) {
    return fmt::format("0x{:0{}X}", value, fmt::formatted_size("{:X}", range.count - 1));
}

/// The text is `-1 (0xFFFF)`, or `65 (0x0041) 'A'` where the console shows characters.
std::string placeText(const Machine& machine, Place place, bool isHex) {
    const Range range = rangeOf(machine.isa(), place);
    const Word value = machine.state().read(place);
    if (isHex) return hexText(range, value);
    std::string text = std::to_string(toNumber(range, value));
    if (machine.isa().radix == 16) text += fmt::format(" ({})", hexText(range, value));
    const bool showsCharacters = machine.setup().io == IoMode::character && place != pcPlace;
    if (showsCharacters && value >= ' ' && value <= '~') {
        text += fmt::format(" '{}'", static_cast<char>(value));
    }
    return text;
}

std::string arrayText(const Machine& machine, Address start, std::uint32_t cells, bool isHex) {
    const Range range = machine.isa().cellRange;
    std::string text;
    for (std::uint32_t i = 0; i < cells && machine.state().memory.contains(start + i); ++i) {
        if (i == previewedCells) return text + " …";
        const Cell value = machine.state().memory[start + i];
        text += i == 0 ? "" : " ";
        text += isHex ? hexText(range, value) : std::to_string(toNumber(range, value));
    }
    return text;
}

std::string numberText(const Isa& isa, std::int64_t number, bool isHex) {
    const auto bits = static_cast<std::uint64_t>(number);
    if (isHex) return number < 0 ? fmt::format("-0x{:X}", 0 - bits) : fmt::format("0x{:X}", bits);
    if (isa.radix != 16 || number < 10) return std::to_string(number);
    return fmt::format("{} (0x{:X})", number, bits);
}

std::string typeText(const Isa& isa, Place place, std::uint32_t cells) {
    if (!place.isCell()) return std::string{isa.registers[place.index].meaning};
    const std::string address = formatAddress(isa, place.address());
    return cells > 1 ? fmt::format("{} cells from {}", cells, address) : "cell " + address;
}

/// An editor fills its box with our `3 (0x0003)`, and people change either of the numbers.
std::optional<std::int64_t> parseEditedValue(std::string_view text, std::int64_t shown) {
    const std::size_t open = text.find(" (0x");
    const std::size_t close = text.find(')');
    if (open == text.npos || close == text.npos || close < open) return std::nullopt;
    const auto decimal = parseNumber(trimmed(text.substr(0, open)));
    const auto hex = parseNumber(text.substr(open + 2, close - open - 2));
    if (!decimal || !hex) return std::nullopt;
    return *decimal == shown ? *hex : *decimal;
}

Evaluation contentsOf(const Machine& machine, Place place, std::uint32_t cells) {
    return {toNumber(rangeOf(machine.isa(), place), machine.state().read(place)), place, cells};
}

}  // namespace

ValueFormat ValueFormat::read(const ClientInfo& client, const Field& arguments) {
    return {arguments["format"]["hex"].booleanOr(false), client.supportsTypes};
}

Value describeValue(const Machine& machine, const Evaluation& value, ValueFormat format,
                    const char* key) {
    const Isa& isa = machine.isa();
    Value body{{"variablesReference", 0}};
    if (!value.place) {
        body[key] = numberText(isa, value.number, format.isHex);
        if (value.number >= 0 && value.number < isa.cellCount) {
            body["memoryReference"] = formatAddress(isa, Address{static_cast<Word>(value.number)});
        }
        return body;
    }

    const Place place = *value.place;
    body[key] = value.cells > 1 ? arrayText(machine, place.address(), value.cells, format.isHex)
                                : placeText(machine, place, format.isHex);
    if (const std::int64_t children = arrayReference(machine.program(), place, value.cells)) {
        body["variablesReference"] = children;
        body["indexedVariables"] = value.cells;
    }
    if (place.isCell()) body["memoryReference"] = formatAddress(isa, place.address());
    if (place == pcPlace) body["memoryReference"] = formatAddress(isa, machine.state().pc());
    if (format.hasType) body["type"] = typeText(isa, place, value.cells);
    return body;
}

Value describePlace(const Machine& machine, Place place, std::uint32_t cells, ValueFormat format) {
    return describeValue(machine, contentsOf(machine, place, cells), format, "value");
}

Result<> assign(Attachment& attachment, Place place, std::string_view text) {
    const Machine& machine = attachment.machine();
    std::optional<std::int64_t> number =
        parseEditedValue(text, contentsOf(machine, place, 1).number);
    if (!number) {
        const Result<Evaluation> value = evaluate(machine.program(), machine.state(), text);
        if (!value) return fail(value.error());
        number = value->number;
    }
    const Result<Word> value = fit(rangeOf(machine.isa(), place), *number);
    if (!value)
        return fail(
            fmt::format("{}: {}", placeName(machine.program(), place), value.error().message));
    const Assignment assignment{place, *value};
    return attachment.edit({&assignment, 1});
}

}  // namespace steplab::dap
