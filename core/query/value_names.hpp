#pragma once

#include <string>

#include "core/assembler/program.hpp"
#include "core/query/replay.hpp"

// An answer repeats these many times, so a very long label is cut short in them.
namespace steplab {

/// Finds the data label that covers a cell.
const Symbol* dataLabelOver(const Program& program, Address address);

/// Gives `ac`, `total`, `scores[2]` or `[0x104]`, as an expression reads it back.
std::string valueName(const Program& program, Place place);

/// Gives what the program was loaded with at an address.
Cell loadedCell(const Program& program, Address address);

/// Gives the instruction as it was when it ran, or names the exception that took its place.
std::string instructionText(const Program& program, const TracedStep& step);
std::string instructionMeaning(const Program& program, const TracedStep& step);
/// Gives the instruction that was loaded at an address.
std::string instructionText(const Program& program, Address address);

}  // namespace steplab
