#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "core/isa/isa.hpp"
#include "core/isa/syntax.hpp"

namespace steplab::assembler {

/// The cells of one instruction as a single number, the first cell highest.
using MachineCode = std::uint64_t;

/// Neighbouring digits of an instruction. It is arithmetic, not bits, so decimal machines fit too.
struct DigitRange {
    MachineCode scale = 1;  ///< The weight of the lowest.
    MachineCode count = 1;  ///< How many values they can hold.

    MachineCode in(MachineCode code) const { return code / scale % count; }
};

struct OperandField {
    const Operand* operand{};
    DigitRange digits;
    DigitRange withIgnoredDigits;  ///< With the ignored digits just below it.
};

/// A part of an instruction's syntax after the mnemonic: an operand, or text to be written as it
/// is.
struct UsagePart {
    std::string_view text;
    int field = -1;
};

/// A row of an instruction table, made ready for encoding and decoding.
struct InstructionFormat {
    const Instruction* instruction{};
    std::uint32_t cells{};
    MachineCode base{};              ///< With every operand zero.
    std::vector<DigitRange> opcode;  ///< The digits that must be as in `base`.
    std::vector<OperandField> fields;
    std::vector<UsagePart> parts;  ///< Without spaces and commas.

    bool matches(MachineCode code) const;
    /// Whether the assembler would make this very code, with nothing stray in ignored digits.
    bool isExact(MachineCode code) const;
    const OperandField* findField(std::string_view name) const;
};

/// Throws `std::logic_error` at a mistake in the table.
InstructionFormat compileFormat(const Isa& isa, const Instruction& instruction);

std::vector<Cell> cellsOf(const Isa& isa, MachineCode code, std::uint32_t cells);

/// Splits a table's text into words and single signs. Nothing is dropped.
std::vector<std::string_view> splitTableText(std::string_view text);

}  // namespace steplab::assembler
