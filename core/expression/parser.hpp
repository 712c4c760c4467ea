#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/engine/place.hpp"
#include "core/expression/operators.hpp"

namespace steplab {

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
