#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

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
    std::int64_t children{};      ///< A block of memory has its children under this reference.
    std::optional<unsigned> bit;  ///< A flag is this bit of its register.
};

/// Children are made one at a time, as they are asked for. The program must outlive them.
struct Children {
    std::size_t count{};
    std::function<Variable(std::uint32_t)> at;
    bool areIndexed{};
};

Result<Children> childrenOf(const Program& program, std::int64_t parent);

Result<Variable> findVariable(const Program& program, std::int64_t parent, std::string_view name);

/// Returns the reference of a register's flags, or zero if the place has none.
std::int64_t flagsReference(const Program& program, Place place);

/// Returns the reference of the labelled array that is exactly these cells, or zero.
std::int64_t arrayReference(const Program& program, Place place, std::uint32_t cells);

}  // namespace steplab::dap
