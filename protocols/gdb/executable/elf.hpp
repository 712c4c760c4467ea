#pragma once

// gdb learns a program's labels and lines from an executable, so this folder makes one. `makeElf`
// gathers a `DebugInfo` from the program, has dwarf.cpp encode it, and lays the sections out.

#include <string>

#include "core/assembler/program.hpp"

namespace steplab::gdb {

/// Returns the program as an i386 executable. Its symbols, lines and frames are so complete that
/// gdb never reads the code as x86.
std::string makeElf(const Program& program);

}  // namespace steplab::gdb
