#include "core/expression/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/debug/place_names.hpp"
#include "core/expression/parser.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// A data label is its cell; a code label or a constant is a number.
ExpressionNode symbolNode(const Symbol& symbol) {
    if (symbol.kind != Symbol::Kind::data) return numberNode(symbol.value);
    return {.kind = ExpressionNode::Kind::place,
            .place = Place::cell(symbol.address()),
            .cells = std::max(symbol.cells, 1U)};
}

class ProgramScope final : public Scope {
public:
    explicit ProgramScope(const Program& program) : program_{program} {}

    /// Returns null if the name means a register. `parsePlace` decides, as it does for every place.
    const Symbol* symbolMeantBy(std::string_view name) const {
        const Symbol* symbol = program_.findSymbol(name);
        if (symbol == nullptr) return nullptr;
        const Result<Place> place = parsePlace(program_, name);
        return place && !place->isCell() ? nullptr : symbol;
    }

    Result<ExpressionNode> resolve(std::string_view name) const override {
        if (name.starts_with('`')) return resolveQuoted(name);
        if (const Symbol* symbol = symbolMeantBy(name)) return symbolNode(*symbol);
        const Result<Place> place = parsePlace(program_, name);
        const Result<std::int64_t> number = parseNumberFor(*program_.isa, name);
        return !place && number ? number.map(numberNode) : place.map(placeNode);
    }

    std::string_view describeTerms() const override { return "a number, a label or a register"; }

private:
    Result<ExpressionNode> resolveQuoted(std::string_view text) const {
        if (text.size() < 2 || !text.ends_with('`')) return fail("a backtick is not closed");
        const std::string_view name = text.substr(1, text.size() - 2);
        if (const Symbol* symbol = program_.findSymbol(name)) return symbolNode(*symbol);
        return fail(fmt::format("there is no label {}", inQuotes(name)));
    }

    const Program& program_;
};

Evaluation plainNumber(std::int64_t number) {
    return {.number = number};
}

class Evaluator {
public:
    Evaluator(const Isa& isa, const State& state) : isa_{isa}, state_{state} {}

    Result<Evaluation> operator()(const ExpressionNode& node) const {
        if (node.kind == ExpressionNode::Kind::number) return plainNumber(node.number);
        if (node.kind == ExpressionNode::Kind::place) {
            return node.place.isCell() ? readCell(node.place.index, node.cells) : read(node.place);
        }
        const Result<Evaluation> first = (*this)(node.operands.front());
        if (!first) return fail(first.error());
        switch (node.kind) {
            case ExpressionNode::Kind::cell: return readCell(first->number, 1);
            case ExpressionNode::Kind::unary: return plainNumber(node.unary->apply(first->number));
            case ExpressionNode::Kind::conditional:
                return (*this)(node.operands[first->number != 0 ? 1 : 2]);
            default: return combine(*node.binary, *first, node.operands.back());
        }
    }

private:
    Evaluation read(Place place, std::uint32_t cells = 1) const {
        return {toNumber(rangeOf(isa_, place), state_.read(place)), place, cells};
    }

    Result<Evaluation> readCell(std::int64_t address, std::uint32_t cells) const {
        // A pointer into the upper half of memory is negative where cells are signed.
        if (address < 0 && isa_.cellRange.isSigned && isa_.cellRange.count == isa_.cellCount) {
            address = asUnsigned(isa_.cellRange, address);
        }
        if (address < 0 || address >= isa_.cellCount) {
            const bool isHex = address > 0 && isa_.radix == 16;
            return fail(
                fmt::format("there is no cell {}: the last is {}",
                            isHex ? fmt::format("0x{:X}", address) : std::to_string(address),
                            formatAddress(isa_, Address{isa_.cellCount - 1})));
        }
        const Address start{static_cast<std::uint32_t>(address)};
        return read(Place::cell(start), std::min(cells, isa_.cellCount - start.value));
    }

    Result<Evaluation> combine(const BinaryOperator& operation, Evaluation left,
                               const ExpressionNode& rightNode) const {
        if (operation.symbol == "&&" && left.number == 0) return plainNumber(0);
        if (operation.symbol == "||" && left.number != 0) return plainNumber(1);
        Result<Evaluation> right = (*this)(rightNode);
        if (!right) return right;
        // A place equals its value both as a signed and as an unsigned number: -1 and 0xFFFF.
        if ((operation.symbol == "==" || operation.symbol == "!=") &&
            (left.place || right->place)) {
            const Range range = rangeOf(isa_, left.place ? *left.place : *right->place);
            left.number = asUnsigned(range, left.number);
            right->number = asUnsigned(range, right->number);
        }
        return operation.apply(left.number, right->number).map(plainNumber);
    }

    /// Turns a negative number that fits the range into the unsigned one with the same digits.
    static std::int64_t asUnsigned(Range range, std::int64_t number) {
        if (number >= 0) return number;
        const Result<Word> value = fit(range, number);
        return value ? *value : number;
    }

    const Isa& isa_;
    const State& state_;
};

}  // namespace

Result<Expression> Expression::compile(const Program& program, std::string_view text) {
    if (text.size() > maxLength) {
        return fail(fmt::format("an expression may have at most {} characters", maxLength));
    }
    const ProgramScope scope{program};
    // Some assemblers allow labels such as `x-1` and `f(a)`, which alone need no backticks.
    const Symbol* symbol = scope.symbolMeantBy(trimmed(text));
    Parsed<ExpressionNode> root = symbol ? symbolNode(*symbol) : parseExpression(scope, text);
    if (!root) return fail(root.error().message);
    return Expression{program.isa, std::make_shared<const ExpressionNode>(std::move(*root))};
}

Result<Evaluation> Expression::evaluate(const State& state) const {
    return Evaluator{*isa_, state}(*root_);
}

Result<Evaluation> evaluate(const Program& program, const State& state, std::string_view text) {
    return Expression::compile(program, text).and_then([&](const Expression& expression) {
        return expression.evaluate(state);
    });
}

std::string spellLabel(std::string_view name) {
    return std::ranges::all_of(name, isNameByte) ? std::string{name} : fmt::format("`{}`", name);
}

}  // namespace steplab
