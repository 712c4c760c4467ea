#pragma once

#include <set>

#include "core/assembler/disassembler.hpp"
#include "core/assembler/program.hpp"

namespace steplab::assembler {

/// A code map tells an image's code from its data by following the jumps from the entry.
struct CodeMap {
    std::set<Address> instructions;  ///< A reachable instruction begins at each of these.
    std::set<Address> operands;      ///< Those instructions read or write these cells.
};

/// Whether the program's own file is an image.
bool isImage(const Program& program);

CodeMap mapCode(const Program& program);

/// A subroutine begins at the program's entry and at the target of each call. One also begins with
/// the code of each loaded file, at each handler, and where code is called through its address.
std::vector<Subroutine> findSubroutines(const Program& program);

/// Reads memory as it is when the program has just been loaded.
CellReader loadedCells(const Program& program);
/// Returns the table row of the instruction that is loaded there, or null if there is none.
const Instruction* loadedInstruction(const Program& program, Address address);

}  // namespace steplab::assembler
