#pragma once

#include <span>
#include <string>

#include "core/assembler/program.hpp"

namespace steplab::assembler {

/// Writes the data directive that assembles to these cells.
std::string writeData(const Isa& isa, std::span<const Cell> cells);

/// Writes an address as listings and images show it: `0A0`.
std::string writeAddressDigits(const Isa& isa, Address address);

/// Writes cells as images show them: `20A3`, `60 05`.
std::string writeCellDigits(const Isa& isa, std::span<const Cell> cells);

/// Writes a line's address and machine code: `100: 1104`. Long data ends in `...`.
std::string writeMachineCode(const Program& program, const LineSpan& line);

}  // namespace steplab::assembler
