#pragma once

#include <span>
#include <vector>

#include "core/assembler/assembler.hpp"

namespace steplab::assembler {

/// Loads the others in order and then the program, and makes the program hold them all. Each was
/// assembled alone. A file that overwrites another of the user's gets a warning.
void link(Assembly& assembly, std::vector<Assembly> others);

/// Returns what the program's own file holds, as if nothing had been loaded with it.
Program ownPart(const Program& program);

/// Returns the cells and labels of one block, which is enough to write an image of it.
Program blockOf(const Program& program, const Block& block);

}  // namespace steplab::assembler
