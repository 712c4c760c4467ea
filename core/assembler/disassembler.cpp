#include "core/assembler/disassembler.hpp"

#include <fmt/format.h>

#include "core/assembler/notation.hpp"
#include "core/isa/limits.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

using namespace assembler;

/// Puts the operands of one instruction into the texts of its table row.
class OperandFiller {
public:
    OperandFiller(const Program& program, const DecodedInstruction& decoded, Address address)
        : program_{program}, isa_{*program.isa}, decoded_{decoded}, address_{address} {}

    std::string source() const {
        return fill(decoded_.format->instruction->usage, &OperandFiller::asSource);
    }
    std::string prose(std::string_view text) const { return fill(text, &OperandFiller::asProse); }

private:
    std::string fill(std::string_view text,
                     std::string (OperandFiller::*show)(const OperandField&) const) const {
        std::string filled;
        for (const std::string_view part : splitTableText(text)) {
            // A line may name an operand many times, and the meaning of a choice is a line too.
            if (filled.size() > 2 * maxIsaLineBytes) return filled + "...";
            const OperandField* field = decoded_.format->findField(part);
            filled += field ? (this->*show)(*field) : std::string{part};
        }
        return filled;
    }

    Word valueOf(const OperandField& field) const {
        return static_cast<Word>(field.digits.in(decoded_.code));
    }

    std::string asSource(const OperandField& field) const {
        const auto target = targetOf(isa_, decoded_, field, address_);
        const Word value = valueOf(field);
        // A field that is wider than an address can name a cell in several ways, and a label in
        // one.
        const bool isPlain = value < isa_.cellCount || field.operand->kind == Operand::Kind::offset;
        const Symbol* label = target && isPlain ? program_.labelAt(*target) : nullptr;
        if (label != nullptr) return label->name;
        switch (field.operand->kind) {
            case Operand::Kind::reg:
            case Operand::Kind::choice: return writeChoice(*isa_.syntax, *field.operand, value);
            case Operand::Kind::offset:
            case Operand::Kind::integer:
                return writeDecimal(*isa_.syntax, toNumber({field.digits.count, true}, value));
            case Operand::Kind::natural:
                if (isa_.syntax->radix == 10 && !isa_.syntax->hasRadixPrefixes)
                    return std::to_string(value);
                [[fallthrough]];
            default: return writeLiteral(isa_, {field.digits.count}, value);
        }
    }

    std::string asProse(const OperandField& field) const {
        if (const auto target = targetOf(isa_, decoded_, field, address_)) {
            const Symbol* label = program_.labelAt(*target);
            return label ? label->name : writeAddress(isa_, *target);
        }
        const Word value = valueOf(field);
        if (!field.operand->choices.empty()) {
            const Operand::Choice& choice = field.operand->choices[value];
            return std::string{choice.meaning.empty() ? choice.name : choice.meaning};
        }
        const bool isSigned = field.operand->kind == Operand::Kind::integer;
        return std::to_string(toNumber({field.digits.count, isSigned}, value));
    }

    const Program& program_;
    const Isa& isa_;
    DecodedInstruction decoded_;
    Address address_;
};

}  // namespace

Disassembly disassemble(const Program& program, Address address, const CellReader& read) {
    const Isa& isa = *program.isa;
    const OpcodeTable& opcodes = *isa.opcodes;
    const auto decoded = opcodes.decode(address, read);
    if (!decoded) {
        std::vector<Cell> cells(opcodes.minInstructionCells());
        for (Cell& cell : cells) {
            cell = read(address);
            address = Address{(address.value + 1) % isa.cellCount};
        }
        return {.cells = opcodes.minInstructionCells(),
                .text = writeData(isa, cells),
                .meaning = "Not an instruction"};
    }

    const InstructionFormat& format = *decoded->format;
    const OperandFiller filler{program, *decoded, address};
    Disassembly result{.instruction = format.instruction,
                       .cells = format.cells,
                       .text = filler.source(),
                       .meaning = filler.prose(format.instruction->meaning)};
    if (!format.isExact(decoded->code)) {
        result.text =
            fmt::format("{} {} {}", writeData(isa, cellsOf(isa, decoded->code, format.cells)),
                        isa.syntax->comments.front(), result.text);
    }
    return result;
}

Disassembly disassemble(const Program& program, Address address, const Memory& memory) {
    return disassemble(program, address, [&](Address cell) { return memory[cell]; });
}

std::vector<std::string> describeTransfers(const Program& program, Address address,
                                           const CellReader& read) {
    std::vector<std::string> texts;
    if (const auto decoded = program.isa->opcodes->decode(address, read)) {
        const OperandFiller filler{program, *decoded, address};
        for (const Transfer& transfer : decoded->format->instruction->transfers) {
            texts.push_back(filler.prose(transfer.text));
        }
    }
    return texts;
}

}  // namespace steplab
