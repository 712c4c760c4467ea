#pragma once

#include <vector>

#include "core/isa/isa.hpp"

namespace steplab::vole {

enum class Dialect { textbook, simpsim, cairo };

/// These are in the order of `Isa::registers`.
enum class Reg { pc, r0, rf = r0 + 15, ir };

const Engine& engine(Dialect dialect);
std::vector<Isa> describe();

}  // namespace steplab::vole
