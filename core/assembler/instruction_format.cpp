#include "core/assembler/instruction_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/text/ascii.hpp"

namespace steplab::assembler {
namespace {

[[noreturn]] void rejectRow(const Isa& isa, const Instruction& row, std::string_view why) {
    throw std::logic_error{fmt::format("{}: '{}': {}", isa.id, row.usage, why)};
}

/// Gives a field to each operand that the row's usage names.
void readUsage(const Isa& isa, InstructionFormat& format) {
    const Instruction& row = *format.instruction;
    const auto& operands = isa.syntax->operands;
    for (const std::string_view text : splitTableText(row.usage.substr(row.mnemonic().size()))) {
        if (text == " " || text == ",") continue;
        format.parts.push_back({text});
        const auto operand = std::ranges::find(operands, text, &Operand::name);
        if (operand == operands.end()) continue;
        format.parts.back().field = static_cast<int>(format.fields.size());
        format.fields.push_back({&*operand});
    }
}

/// Returns how many values the whole pattern can hold.
MachineCode readPattern(const Isa& isa, InstructionFormat& format) {
    std::string pattern{format.instruction->pattern};
    std::erase(pattern, ' ');
    std::ranges::reverse(pattern);

    const MachineCode radix = isa.patternRadix;
    MachineCode scale = 1;
    MachineCode ignoredBelow = 1;
    for (const char digit : pattern) {
        const auto field = std::ranges::find_if(
            format.fields, [&](const OperandField& each) { return each.operand->letter == digit; });
        const bool isIgnored = digit == '-' || digit == '+';
        if (field != format.fields.end()) {
            if (field->digits.count == 1) {
                field->digits.scale = scale;
                field->withIgnoredDigits = {scale / ignoredBelow, ignoredBelow};
            }
            field->digits.count *= radix;
            field->withIgnoredDigits.count *= radix;
        } else if (isIgnored) {
            format.base += digit == '+' ? scale : 0;
        } else if (digitValue(digit) < radix && digit < 'a') {
            format.base += digitValue(digit) * scale;
            const bool extends = !format.opcode.empty() &&
                                 format.opcode.back().scale * format.opcode.back().count == scale;
            if (!extends) format.opcode.push_back({scale});
            format.opcode.back().count *= radix;
        } else {
            rejectRow(isa, *format.instruction, fmt::format("no operand has the letter {}", digit));
        }
        ignoredBelow = isIgnored ? ignoredBelow * radix : 1;
        scale *= radix;
    }
    return scale;
}

}  // namespace

bool InstructionFormat::matches(MachineCode code) const {
    for (const DigitRange& digits : opcode) {
        if (digits.in(code) != digits.in(base)) return false;
    }
    return std::ranges::all_of(fields, [&](const OperandField& field) {
        const auto& choices = field.operand->choices;
        return choices.empty() || field.digits.in(code) < choices.size();
    });
}

bool InstructionFormat::isExact(MachineCode code) const {
    MachineCode exact = base;
    for (const OperandField& field : fields) exact += field.digits.in(code)*field.digits.scale;
    return exact == code;
}

const OperandField* InstructionFormat::findField(std::string_view name) const {
    const auto found = std::ranges::find_if(
        fields, [&](const OperandField& field) { return field.operand->name == name; });
    return found == fields.end() ? nullptr : &*found;
}

InstructionFormat compileFormat(const Isa& isa, const Instruction& instruction) {
    InstructionFormat format{.instruction = &instruction};
    readUsage(isa, format);
    const MachineCode values = readPattern(isa, format);
    MachineCode held = 1;
    for (; held < values; held *= isa.cellRange.count) ++format.cells;
    if (held != values || format.cells == 0)
        rejectRow(isa, instruction, "not a whole number of cells");
    for (const OperandField& field : format.fields) {
        if (field.digits.count == 1) rejectRow(isa, instruction, "an operand has no field");
    }
    return format;
}

std::vector<Cell> cellsOf(const Isa& isa, MachineCode code, std::uint32_t cells) {
    std::vector<Cell> result(cells);
    for (; cells > 0; code /= isa.cellRange.count) {
        result[--cells] = static_cast<Cell>(code % isa.cellRange.count);
    }
    return result;
}

std::vector<std::string_view> splitTableText(std::string_view text) {
    std::vector<std::string_view> parts;
    while (!text.empty()) {
        const auto wordEnd = std::ranges::find_if(text, [](char c) { return digitValue(c) >= 36; });
        const auto length = static_cast<std::size_t>(wordEnd - text.begin());
        parts.push_back(text.substr(0, std::max<std::size_t>(length, 1)));
        text.remove_prefix(parts.back().size());
    }
    return parts;
}

}  // namespace steplab::assembler
