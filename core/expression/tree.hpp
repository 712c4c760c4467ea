#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/engine/place.hpp"
#include "core/result.hpp"

namespace steplab {

// These are C's operators on 64-bit numbers, but they wrap instead of overflowing.

struct UnaryOperator {
    std::string_view symbol;
    std::int64_t (*apply)(std::int64_t);
};

// clang-format off
enum class Operation : std::uint8_t {
    logicalOr, logicalAnd, bitOr, bitXor, bitAnd, equal, notEqual, less, atMost, greater, atLeast,
    shiftLeft, shiftRight, add, subtract, multiply, divide, remainder,
};
// clang-format on

struct BinaryOperator {
    std::string_view symbol;
    Operation operation;
    int precedence;  ///< The lowest is 1, and a higher one binds more tightly.
    Result<std::int64_t> (*apply)(std::int64_t, std::int64_t);
};

/// These return null if there is no such operator.
const UnaryOperator* findUnaryOperator(std::string_view symbol);
const BinaryOperator* findBinaryOperator(std::string_view symbol);

struct ExpressionNode {
    enum class Kind : std::uint8_t {
        number,
        place,  ///< A register or a data label.
        cell,   ///< `[a]`
        unary,
        binary,
        conditional,  ///< `a ? b : c`
        // Only transfers have the rest. Where there are several, `number` says which one.
        operand,
        variable,  ///< A `let`, or a function's parameter.
        call,
        input,
        key,  ///< This is the next input, or -1 if none has arrived.
    };
    /// A transfer may read a place or an operand otherwise than it is declared.
    enum class Sign : std::uint8_t { declared, asSigned, asUnsigned };

    Kind kind{};
    Sign sign{};
    std::int64_t number{};
    Place place;
    std::uint32_t cells = 1;
    const UnaryOperator* unary{};
    const BinaryOperator* binary{};
    std::vector<ExpressionNode> operands;

    std::size_t index() const { return static_cast<std::size_t>(number); }
};

inline ExpressionNode numberNode(std::int64_t number) {
    return {.kind = ExpressionNode::Kind::number, .number = number};
}

inline ExpressionNode placeNode(Place place) {
    return {.kind = ExpressionNode::Kind::place, .place = place};
}

}  // namespace steplab
