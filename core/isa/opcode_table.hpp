#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/isa/instruction_format.hpp"

namespace steplab {

/// A keyword is a word that can begin a statement: a mnemonic or a directive.
struct Keyword {
    const Directive* directive{};
    bool isWeak{};                                  ///< It is a weak alias.
    std::vector<const InstructionFormat*> formats;  ///< A mnemonic has these, in table order.

    bool is(Directive::Kind kind) const { return directive != nullptr && directive->kind == kind; }
    bool canEndLine() const {
        return directive ? directive->isValueOptional : formats.front()->fields.empty();
    }
};

struct DecodedInstruction {
    const InstructionFormat* format{};
    MachineCode code{};
    /// It is false if the first cell alone has decided which instruction this is.
    bool readsSecondCell{};

    /// Whether it is a halt as the assembler would write it, which data is seldom by chance.
    bool isExactHalt() const {
        return endsProgram(format->instruction->flow) && format->isExact(code);
    }
};

/// Looks up an ISA's instructions and directives by name, and its instructions by machine code.
class OpcodeTable {
public:
    /// There is a format for each row of the ISA's table.
    OpcodeTable(const Isa& isa, std::vector<InstructionFormat> formats);
    OpcodeTable(const OpcodeTable&) = delete;
    OpcodeTable& operator=(const OpcodeTable&) = delete;

    /// The word may be in any case, and may be an alias.
    const Keyword* find(std::string_view word) const;
    /// They are spelt as in the ISA's tables, with the aliases last.
    const std::vector<std::string_view>& keywords() const { return names_; }
    const std::vector<InstructionFormat>& formats() const { return formats_; }
    const Directive* firstDirective(Directive::Kind kind) const;

    std::uint32_t minInstructionCells() const { return unitCells_; }

    /// Returns nothing where the machine would fault. Addresses wrap.
    std::optional<DecodedInstruction> decode(Address address,
                                             const std::function<Cell(Address)>& read) const;
    std::optional<DecodedInstruction> decode(Cell first, Cell second) const;

private:
    Keyword& add(std::string_view name);

    const Isa& isa_;
    std::vector<InstructionFormat> formats_;
    std::map<std::string, Keyword> keywords_;
    std::vector<std::string_view> names_;
    std::uint32_t unitCells_{};
};

/// Returns the cell that an operand of the instruction at `address` names, if it names one.
std::optional<Address> targetOf(const Isa& isa, const DecodedInstruction& decoded,
                                const OperandField& field, Address address);

/// Returns where a jump, branch or call with a fixed target continues when it is taken.
std::optional<Address> destinationOf(const Isa& isa, const DecodedInstruction& decoded,
                                     Address address);

}  // namespace steplab
