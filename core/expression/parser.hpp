#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/engine/place.hpp"
#include "core/result.hpp"

namespace steplab {

/// One word of an expression, as it was typed.
struct Lexeme {
    enum class Kind : std::uint8_t {
        end,
        number,
        character,     ///< `'a'`
        name,          ///< It names a label, or else a register.
        quotedLabel,   ///< It is in backticks.
        registerName,  ///< It begins with `$`.
        symbol,        ///< An operator, a bracket, or any other character.
    };

    Kind kind{};
    std::string_view text;
};

/// Takes the first lexeme off `text`.
Lexeme scan(std::string_view& text);

bool isNameByte(char c);

// These are C's operators on 64-bit numbers, but they wrap instead of overflowing.

struct UnaryOperator {
    std::string_view symbol;
    std::int64_t (*apply)(std::int64_t);
};

struct BinaryOperator {
    std::string_view symbol;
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
    };

    Kind kind{};
    std::int64_t number{};
    Place place;
    std::uint32_t cells = 1;
    const UnaryOperator* unary{};
    const BinaryOperator* binary{};
    std::vector<ExpressionNode> operands;
};

Result<ExpressionNode> parseExpression(const Program& program, std::string_view text);

}  // namespace steplab
