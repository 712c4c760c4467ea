#include "protocols/exercise/place_reader.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "protocols/exercise/exercise_file.hpp"

namespace steplab::exercise {
namespace {

/// A place such as `total` or `[list+1]` depends on a label, which only a submission defines.
bool mayNameLabel(std::string_view place) {
    if (place.starts_with('[')) {
        if (!place.ends_with(']')) return false;
        place = trimmed(place.substr(1, place.size() - 2));
    }
    return !place.empty() && !isAsciiDigit(place.front()) && place.front() != '$' &&
           place.front() != '-';
}

/// Splits `[list+2]` into its label and its offset.
std::pair<std::string_view, std::int64_t> splitOffset(const Isa& isa, std::string_view place) {
    if (!place.starts_with('[')) return {place, 0};
    place = trimmed(place.substr(1, place.size() - 2));
    const std::size_t sign = place.find_last_of("+-");
    if (sign == std::string_view::npos) return {place, 0};
    const auto offset = parseNumberFor(isa, trimmed(place.substr(sign + 1)));
    if (!offset || *offset < 0 || *offset > isa.cellCount) return {place, 0};
    return {trimmed(place.substr(0, sign)), place[sign] == '+' ? *offset : -*offset};
}

}  // namespace

Range PlaceReader::rangeOfPlace(const std::string& name, TomlPosition where) const {
    const Result<Place> place = parsePlace(unlabelled_, name);
    if (place) return rangeOf(*unlabelled_.isa, *place);
    if (!mayNameLabel(trimmed(name))) throw TomlError{where, place.error().message};
    return unlabelled_.isa->cellRange;
}

std::vector<std::string> PlaceReader::nameCells(const TomlValue& member, std::size_t size) {
    const Isa& isa = *unlabelled_.isa;
    rangeOfPlace(member.key, member.keyPosition);
    const Result<Place> start = parsePlace(unlabelled_, member.key);
    if (start && !start->isCell()) {
        member.reject(fmt::format(
            "{} is a register, which holds one number; for a label of that name write \"[{}]\"",
            inQuotes(member.key), member.key));
    }
    if (member.key.size() > maxNameBytes) {
        throw TomlError{member.keyPosition,
                        fmt::format("a name may have at most {} bytes", maxNameBytes)};
    }
    if (size == 0) member.reject("an array needs at least one value");
    if (size > isa.cellCount - (start ? start->index : 0)) {
        member.reject(fmt::format("these {} cells go past the end of memory, at {}", size,
                                  formatAddress(isa, Address{isa.cellCount - 1})));
    }
    arrayCells_ += size;
    if (arrayCells_ > maxArrayCells) {
        member.reject(fmt::format("an exercise's arrays and texts may have at most {} cells in all",
                                  maxArrayCells));
    }

    const auto [label, offset] = splitOffset(isa, trimmed(member.key));
    std::vector<std::string> names{member.key};
    for (std::uint32_t index = 1; index < size; ++index) {
        names.push_back(start ? fmt::format("[{}]", formatAddress(isa, start->address() + index))
                              : fmt::format("[{}{:+}]", label, offset + index));
    }
    return names;
}

std::vector<std::int64_t> PlaceReader::readText(const TomlValue& text) const {
    const Isa& isa = *unlabelled_.isa;
    std::vector<std::int64_t> cells;
    if (isa.hasUtf8Console) {
        for (const char byte : text.string()) cells.push_back(static_cast<unsigned char>(byte));
    } else {
        for (const char16_t unit : toUtf16(text.string())) cells.push_back(unit);
    }
    for (const std::int64_t cell : cells) {
        if (fit(isa.cellRange, cell)) continue;
        text.reject(fmt::format("the character U+{:04X} does not fit in a cell", cell));
    }
    cells.push_back(0);
    return cells;
}

std::vector<std::string> PlaceReader::readStretch(const TomlValue& member) {
    return nameCells(member,
                     static_cast<std::size_t>(member.integer(1, unlabelled_.isa->cellCount)));
}

}  // namespace steplab::exercise
