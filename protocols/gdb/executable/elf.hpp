#pragma once

#include <string>

#include "core/assembler/program.hpp"

namespace steplab::gdb {

/// The program as an i386 executable whose symbols, lines and frames are so complete that gdb never
/// reads the code as x86.
std::string makeElf(const Program& program);

}  // namespace steplab::gdb
