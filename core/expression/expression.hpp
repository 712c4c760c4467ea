#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/assembler/program.hpp"
#include "core/engine/state.hpp"
#include "core/result.hpp"

namespace steplab {

struct ExpressionNode;

/// What an expression comes to.
struct Evaluation {
    std::int64_t number{};
    std::optional<Place> place;  ///< Where the number is held, when the expression names a place.
    std::uint32_t cells = 1;     ///< More for the label of an array.
};

/// A C-like expression over a program's registers, labels and cells. Names are resolved once, so
/// it can be a condition in a hot loop. Copies are cheap, and may outlive the program.
class Expression {
public:
    /// Far beyond what anyone types. Together these bound the time and stack that one takes.
    static constexpr std::size_t maxLength = 1024;
    static constexpr int maxDepth = 64;

    static Result<Expression> compile(const Program& program, std::string_view text);

    Result<Evaluation> evaluate(const State& state) const;

private:
    Expression(const Isa& isa, std::shared_ptr<const ExpressionNode> root)
        : isa_{&isa}, root_{std::move(root)} {}

    const Isa* isa_;
    std::shared_ptr<const ExpressionNode> root_;
};

/// Compiles and evaluates at once.
Result<Evaluation> evaluate(const Program& program, const State& state, std::string_view text);

/// How an expression spells a label: in backticks where it holds characters that no name may.
std::string spellLabel(std::string_view name);

}  // namespace steplab
