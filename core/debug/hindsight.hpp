#pragma once

#include <optional>
#include <string>

#include "core/debug/machine.hpp"

namespace steplab {

/// Says where a debugger would have stopped this run for breaking a convention, if it would have.
/// It runs the program again from its start with the same input, for about `budget` instructions.
std::optional<std::string> findBrokenConvention(const Machine& machine, std::uint64_t budget);

}  // namespace steplab
