#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/instruction_format.hpp"

namespace steplab::assembler {

/// A word that can begin a statement.
struct Keyword {
    const Directive* directive{};
    std::vector<const InstructionFormat*> formats;  ///< Of a mnemonic, in table order.
};

struct DecodedInstruction {
    const InstructionFormat* format{};
    MachineCode code{};
};

/// An ISA's tables, indexed both ways: by word and by code.
class OpcodeTable {
public:
    /// Of a registered ISA.
    static const OpcodeTable& of(const Isa& isa);

    explicit OpcodeTable(const Isa& isa);
    OpcodeTable(const OpcodeTable&) = delete;
    OpcodeTable& operator=(const OpcodeTable&) = delete;

    /// In any case, and by any alias.
    const Keyword* find(std::string_view word) const;
    /// As the tables spell them, aliases last.
    const std::vector<std::string_view>& keywords() const { return names_; }
    const std::vector<InstructionFormat>& formats() const { return formats_; }
    const Directive* firstDirective(Directive::Kind kind) const;

    /// The size of the shortest instruction.
    std::uint32_t minInstructionCells() const { return unitCells_; }

    /// Empty where the machine would fault. Addresses wrap.
    std::optional<DecodedInstruction> decode(Address address,
                                             const std::function<Cell(Address)>& read) const;

private:
    Keyword& add(std::string_view name);

    const Isa& isa_;
    std::vector<InstructionFormat> formats_;
    std::map<std::string, Keyword> keywords_;
    std::vector<std::string_view> names_;
    std::uint32_t unitCells_{};
};

/// The cell that an operand of the instruction at `address` names, if it is of a kind that does.
std::optional<Address> targetOf(const Isa& isa, const DecodedInstruction& decoded,
                                const OperandField& field, Address address);

/// The first instruction that runs if a jump, branch or call with a fixed target is taken.
std::optional<Address> destinationOf(const Isa& isa, const DecodedInstruction& decoded,
                                     Address address);

}  // namespace steplab::assembler
