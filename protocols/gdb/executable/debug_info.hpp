#pragma once

#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "protocols/gdb/address_space.hpp"

namespace steplab::gdb {

/// A program in gdb's terms: what the symbol table and the debug information both describe.
struct DebugInfo {
    struct NamedRange {
        std::string name;
        ByteAddress begin;
        ByteAddress end;
    };
    struct LineRow {
        int line{};
        ByteAddress begin;
        ByteAddress end;
    };

    std::vector<NamedRange> functions;  ///< By address.
    std::vector<NamedRange> variables;
    std::vector<NamedRange> labels;  ///< Code labels that name no function. They are empty.
    std::vector<LineRow> rows;       ///< By address.
    NamedRange memory;               ///< The array of all cells.
    NamedRange outermost;            ///< The function around `outermostReturn`.
};

DebugInfo debugInfoOf(const Program& program);

/// The name of the array of all cells: `mem`, unless the program has such a label.
std::string memoryName(const Program& program);

/// The file that gdb looks for in order to show `Program::text`.
struct SourceFile {
    std::string directory;
    std::string name;
};

SourceFile sourceFileOf(const Program& program);

/// These make the contents of the `.debug_*` sections, in DWARF 4.
namespace dwarf {

std::string abbreviations();
std::string info(const Program& program, const DebugInfo& debugInfo);
std::string lines(const Program& program, const DebugInfo& debugInfo);
std::string frames(const DebugInfo& debugInfo);

}  // namespace dwarf
}  // namespace steplab::gdb
