#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/expression/parser.hpp"
#include "core/isa/instruction_format.hpp"

namespace steplab {

/// Parses the transfers of one list in their order, so that each sees the `let`s before it.
class TransferParser final : private Scope {
public:
    /// The ISA needs its cells, console, registers, operands and functions. `fields` are the
    /// operands of the row, if the list belongs to one.
    explicit TransferParser(const Isa& isa, std::span<const OperandField> fields = {},
                            std::vector<std::string> variables = {})
        : isa_{isa}, fields_{fields}, variables_{std::move(variables)} {}

    Parsed<Transfer> parseTransfer(std::string_view text);
    /// Adds one transfer, or for a `do` a `let` of each argument and the procedure's transfers.
    Parsed<void> append(std::string_view text, Transfers& transfers);
    /// Parses a function's value or an overflow's condition, which may not read input.
    Parsed<ExpressionNode> parseValue(std::string_view text);

    bool readsInput() const { return readsInput_; }
    bool readsKey() const { return readsKey_; }

private:
    Result<ExpressionNode> resolve(std::string_view name) const override;
    std::string_view describeTerms() const override { return "a number, a register or an operand"; }
    bool isMemory(std::string_view name) const override { return name == "M" || name == "m"; }
    bool hasFunctions() const override { return true; }
    Result<ExpressionNode> call(std::string_view name,
                                std::vector<ExpressionNode> arguments) const override;

    Result<ExpressionNode> resolveInput(ExpressionNode::Kind kind) const;
    Parsed<void> parseRaise(std::string_view name, Transfer& transfer) const;
    Parsed<Transfers> parseProcedureCall(std::string_view text);
    std::string describeUnknown(std::string_view name) const;
    Parsed<Transfer> parseGuardedAction(std::string_view text);
    Parsed<void> parseAction(std::string_view text, Transfer& transfer);
    Parsed<void> parseTarget(std::string_view text, Transfer& transfer);
    Parsed<void> parseConsole(std::string_view text, Transfer& transfer) const;
    Parsed<void> declare(std::string_view name, Transfer& transfer);

    const Isa& isa_;
    std::span<const OperandField> fields_;
    std::vector<std::string> variables_;
    bool allowsInput_ = true;
    mutable bool readsInput_{};
    mutable bool readsKey_{};
};

/// Whether the name means something of its own in a transfer, as `input` does.
bool isReservedName(std::string_view name);
/// Whether the text is a letter or `_`, followed by letters, digits and `_`.
bool isIdentifier(std::string_view text);

/// Counts the terms that evaluating something may take, up to one more than `maxTerms`.
class TermCounter {
public:
    /// Each cell that is read and each assignment may set off `hookTerms` more.
    TermCounter(const Isa& isa, std::size_t hookTerms);

    std::size_t count(const ExpressionNode& node) const;
    std::size_t count(const Transfers& transfers) const;

private:
    bool setsHookOff(const ExpressionNode& target) const;

    std::size_t hookTerms_;
    bool hasRegisterHooks_;
    std::vector<std::size_t> functionTerms_;
};

}  // namespace steplab
