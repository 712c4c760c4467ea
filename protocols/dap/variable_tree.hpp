#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/engine/place.hpp"
#include "core/result.hpp"

namespace steplab::dap {

// Scopes and variables form a tree. Its references are computed from the program and not stored, so
// they cost nothing to keep and stay valid from one stop to the next.

inline constexpr std::int64_t registersReference = 1;
inline constexpr std::int64_t labelsReference = 2;
inline constexpr std::int64_t memoryReference = 3;

struct Variable {
    std::string name;
    std::string expression;      ///< This expression evaluates to the variable.
    std::optional<Place> place;  ///< It is empty for a block of memory.
    std::uint32_t cells = 1;
    std::int64_t children{};  ///< A block of memory has its children under this reference.
};

struct Children {
    std::vector<Variable> variables;
    bool areIndexed{};
};

/// Returns at most `count` children, from number `start` on.
Result<Children> childrenOf(const Program& program, std::int64_t parent, std::size_t start,
                            std::size_t count);

Result<Variable> findVariable(const Program& program, std::int64_t parent, std::string_view name);

/// Returns the reference of the labelled array that is exactly these cells, or zero.
std::int64_t arrayReference(const Program& program, Place place, std::uint32_t cells);

}  // namespace steplab::dap
