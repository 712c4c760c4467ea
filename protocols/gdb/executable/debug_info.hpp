#pragma once

#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "protocols/gdb/address_space.hpp"

namespace steplab::gdb {

/// This is a program in gdb's terms. The symbol table and the DWARF sections are both made from it.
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

    std::vector<NamedRange> functions;  ///< They are sorted by address.
    std::vector<NamedRange> variables;
    std::vector<NamedRange> labels;  ///< These code labels name no function, and have no size.
    std::vector<LineRow> rows;       ///< They are sorted by address.
    NamedRange memory;               ///< This array holds all cells.
    NamedRange outermost;            ///< This function contains `outermostReturn`.
};

DebugInfo debugInfoOf(const Program& program);

/// The array of all cells is called `mem`, unless the program has such a label.
std::string memoryName(const Program& program);

/// gdb looks for this file in order to show `Program::text`.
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
