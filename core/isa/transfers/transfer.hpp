#pragma once

// A *transfer* is one line of what an instruction means, such as `ac ← ac + mbr`. The parser makes
// a tree of it once, when the description is read. `execute` walks those trees: it explains an
// instruction, runs the rare cases of a described machine, and is the oracle for every compiled
// `step`. core/isa/described folds the same trees into something faster.

#include <optional>
#include <string>
#include <vector>

#include "core/expression/tree.hpp"
#include "core/isa/output_value.hpp"

namespace steplab {

struct Transfer {
    enum class Kind : std::uint8_t { assign, print, fault, halt, raise };

    Kind kind{};
    OutputValue::Style style{};  ///< A print shows its value in this style, if it is fit for that.
    std::string text;            ///< It is as it was written, but its arrow is `←`.
    std::optional<ExpressionNode> condition;
    ExpressionNode target;  ///< An assignment's is a place, a cell, an operand or a variable.
    ExpressionNode value;
    std::string message;      ///< A fault has one, which completes "cannot execute: ...".
    std::size_t exception{};  ///< A raise selects one of `Isa::exceptions`.
    std::string call;         ///< This `do` put it here from a procedure. It is empty otherwise.
};

using Transfers = std::vector<Transfer>;

/// A procedure names a list of transfers, which `do` copies into another list.
struct Procedure {
    std::string name;
    std::vector<std::string> parameters;
    std::vector<std::string> transfers;
};

/// A function names an expression. Its parameters are the variables of that expression.
struct Function {
    std::string name;
    std::vector<std::string> parameters;
    std::string text;
    ExpressionNode value;
    bool isStandard{};  ///< Every ISA has it.
};

}  // namespace steplab
