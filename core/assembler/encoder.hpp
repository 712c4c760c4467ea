#pragma once

#include <optional>
#include <vector>

#include "core/assembler/symbol_table.hpp"
#include "core/isa/opcode_table.hpp"

namespace steplab::assembler {

/// A match assigns a statement's operands to the fields of the instruction format that they fit.
struct OperandMatch {
    const InstructionFormat* format{};
    std::vector<Tokens> operands;  ///< There is one for each field.
};

/// Turns instructions into machine code, and reports errors to the log.
class InstructionEncoder {
public:
    InstructionEncoder(const Isa& isa, SymbolTable& symbols, AssemblyLog& log)
        : isa_{isa}, symbols_{symbols}, log_{log} {}

    /// The first pass calls this. It needs the names of the labels, but not their values.
    std::optional<OperandMatch> match(const Keyword& mnemonic, const Statement& statement);
    std::optional<MachineCode> encode(const OperandMatch& match, Address address);

private:
    std::optional<MachineCode> encodeField(const InstructionFormat& format,
                                           const OperandField& field, Tokens operand, Address next);
    std::optional<MachineCode> encodeChoiceAsNumber(const InstructionFormat& format,
                                                    const OperandField& field,
                                                    const Token& operand);
    std::optional<MachineCode> encodeImmediate(const OperandField& field, std::int64_t number,
                                               Span span);
    std::optional<MachineCode> encodeOffset(const OperandField& field, SumValue value, Span span,
                                            Address next);

    const Isa& isa_;
    SymbolTable& symbols_;
    AssemblyLog& log_;
};

/// Returns the field's value for a register or a choice that is given by name.
std::optional<MachineCode> findChoice(const Isa& isa, const Operand& operand, const Token& name);

/// In the style `fields`, a label cannot stand for a number that is part of an instruction.
inline bool takesOnlyNumbers(const AssemblySyntax& syntax, const Operand& operand) {
    return syntax.style == AssemblySyntax::Style::fields &&
           (operand.kind == Operand::Kind::integer || operand.kind == Operand::Kind::natural);
}

/// A field accepts the numbers from `least` to `most`, and stores them modulo `count`.
struct Bounds {
    std::int64_t least{};
    std::int64_t most{};
    std::uint64_t count{};
    unsigned radix = 10;  ///< Messages use the radix that the user wrote in.
};
std::optional<MachineCode> fitNumber(std::int64_t number, const Bounds& bounds, Span span,
                                     AssemblyLog& log);

/// These bounds take every number that the range accepts.
Bounds boundsOf(Range range, unsigned radix);

inline Span spanOf(Tokens tokens) {
    return tokens.front().span.through(tokens.back().span);
}

/// Warns that operands after the first `wanted` are ignored. Only the `words` style allows them.
void ignoreExtraWords(const Statement& statement, std::size_t wanted, AssemblyLog& log);

/// A constant whose usage has no comma takes its name from the line's label, as in `size: CONST 4`.
inline bool namesItsLabel(const Directive& directive) {
    return directive.kind == Directive::Kind::constant &&
           directive.usage.find(',') == std::string::npos;
}

/// Reads the operands of directives, and reports errors to the log.
class DirectiveReader {
public:
    DirectiveReader(const Isa& isa, SymbolTable& symbols, AssemblyLog& log)
        : isa_{isa}, symbols_{symbols}, log_{log} {}

    /// Splits a directive's operands into sums and strings. The result is empty after an error.
    std::vector<Tokens> split(const Directive& directive, const Statement& statement);

    /// Reads an origin or a count, which must be from 0 to `most`.
    std::optional<std::uint32_t> readUnsigned(const Directive& directive, Tokens item,
                                              std::uint32_t most);

    /// For a data directive, the first pass counts the cells and the second computes them.
    std::uint32_t cellCount(const Directive& directive, const std::vector<Tokens>& items) const;
    std::vector<Cell> cells(const Directive& directive, const std::vector<Tokens>& items);

private:
    std::vector<Tokens> splitFields(const Directive& directive, Tokens fields);
    std::u32string charactersOf(const Directive& directive, const Token& string) const;
    std::optional<std::int64_t> number(const Directive& directive, Tokens item);
    unsigned radixOf(const Directive& directive) const;

    const Isa& isa_;
    SymbolTable& symbols_;
    AssemblyLog& log_;
};

}  // namespace steplab::assembler
