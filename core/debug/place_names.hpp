#pragma once

#include <string>
#include <string_view>

#include "core/assembler/program.hpp"
#include "core/engine/place.hpp"
#include "core/result.hpp"

namespace steplab {

/// Reads a number as `parseNumber` does, or as the ISA's source writes it, such as `x3000`.
Result<std::int64_t> parseNumberFor(const Isa& isa, std::string_view text);

/// Reads a label, a register or `[ADDRESS]`, which need no state. A bare name is a label first, and
/// `$name` is always a register.
Result<Place> parsePlace(const Program& program, std::string_view text);

/// Also reads an element of an array, such as `scores[2]`.
Result<Place> parseElement(const Program& program, std::string_view text);

/// A value for a place that has only a name so far.
struct NamedValue {
    std::string place;
    std::int64_t value{};

    bool operator==(const NamedValue&) const = default;
};

/// Reads `PLACE=VALUE`.
Result<NamedValue> parseNamedValue(std::string_view text);

/// Refuses a value that does not fit the place.
Result<Assignment> parseAssignment(const Program& program, std::string_view place,
                                   std::int64_t value);

/// Gives `ac`, `total` or `[0x104]`, as `parsePlace` reads it back.
std::string placeName(const Program& program, Place place);

/// Reads a line's number, `FILE:LINE` or a label, and gives the cell that begins that line. A line
/// that made no cell stands for the next instruction.
Result<Address> parseLine(const Program& program, std::string_view text);
Result<Address> addressOfLine(const Program& program, std::int64_t line, FileIndex file);

/// Gives `line 12`, or `line 12 of lib.asm`.
std::string lineName(const Program& program, FileIndex file, int line);

/// Gives the name of the line that made the cell, or else `address 0x104`.
std::string locationName(const Program& program, Address address);

}  // namespace steplab
