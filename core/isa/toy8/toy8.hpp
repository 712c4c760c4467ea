#pragma once

#include <vector>

#include "core/isa/isa.hpp"

namespace steplab::toy8 {

enum class Dialect { plain, stack };

/// These are in the order of `Isa::registers`. Only the stack dialect has `rsp`.
enum class Reg { pc, r0, r3 = r0 + 3, rsp };

const Engine& engine(Dialect dialect);
std::vector<Isa> describe();

}  // namespace steplab::toy8
