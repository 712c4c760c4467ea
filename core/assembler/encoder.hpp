#pragma once

#include <optional>
#include <vector>

#include "core/assembler/opcode_table.hpp"
#include "core/assembler/symbol_table.hpp"

namespace steplab::assembler {

/// A statement's operands, sorted into the fields of the form that they fit.
struct OperandMatch {
    const InstructionFormat* format{};
    std::vector<Tokens> operands;  ///< One for each field.
};

/// Turns the statements that are instructions into code. Faults go to the findings.
class InstructionEncoder {
public:
    InstructionEncoder(const Isa& isa, SymbolTable& symbols, AssemblyLog& log)
        : isa_{isa}, symbols_{symbols}, log_{log} {}

    /// The first pass: this needs the names of the labels, but not their values.
    std::optional<OperandMatch> match(const Keyword& mnemonic, const Statement& statement);
    std::optional<MachineCode> encode(const OperandMatch& match, Address address);

private:
    std::optional<MachineCode> encodeField(const InstructionFormat& format,
                                           const OperandField& field, Tokens operand, Address next);
    std::optional<MachineCode> encodeChoiceAsNumber(const InstructionFormat& format,
                                                    const OperandField& field,
                                                    const Token& operand);
    std::optional<MachineCode> encodeOffset(const OperandField& field, SumValue value, Span span,
                                            Address next);

    const Isa& isa_;
    SymbolTable& symbols_;
    AssemblyLog& log_;
};

/// The value of the field for a register or a choice that is given by name.
std::optional<MachineCode> findChoice(const Isa& isa, const Operand& operand, const Token& name);

/// `number` modulo `count`, or an error if it is not from `least` to `most`.
struct Bounds {
    std::int64_t least{};
    std::int64_t most{};
    std::uint64_t count{};
    unsigned radix = 10;  ///< That the user wrote the number in.
};
std::optional<MachineCode> fitNumber(std::int64_t number, const Bounds& bounds, Span span,
                                     AssemblyLog& log);

/// Takes both the signed and the unsigned spelling.
Bounds signedOrUnsigned(std::uint64_t count, unsigned radix);

inline Span spanOf(Tokens tokens) {
    return tokens.front().span.through(tokens.back().span);
}

/// Where a line is words, those that a statement has no use for are ignored with a warning.
void ignoreExtraWords(const Statement& statement, std::size_t wanted, AssemblyLog& log);

}  // namespace steplab::assembler
