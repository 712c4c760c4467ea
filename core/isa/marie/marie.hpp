#pragma once

#include <vector>

#include "core/isa/isa.hpp"

namespace steplab::marie {

enum class Dialect { textbook, character };

/// These are in the order of `Isa::registers`. Only the character dialect has `sta`.
enum class Reg { pc, ac, ir, mar, mbr, in, out, sta };

const Engine& engine(Dialect dialect);
std::vector<Isa> describe();

Datapath datapath();

}  // namespace steplab::marie
