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
        FileIndex file{};
    };
    struct LineRow {
        int line{};
        ByteAddress begin;
        ByteAddress end;
        FileIndex file{};
    };

    std::vector<NamedRange> functions;  ///< They are sorted by address.
    std::vector<NamedRange> variables;
    std::vector<NamedRange> labels;  ///< These code labels name no function, and have no size.
    std::vector<Symbol> constants;
    std::vector<LineRow> rows;  ///< They are sorted by address.
    NamedRange memory;          ///< This array holds all cells.
    NamedRange outermost;       ///< This function contains `outermostReturn`.
};

DebugInfo debugInfoOf(const Program& program);

/// The array of all cells is called `mem`, unless the program has such a label.
std::string memoryName(const Program& program);

/// gdb looks for this file in order to show `SourceFile::text`.
struct SourcePlace {
    std::string directory;
    std::string name;
};

SourcePlace sourcePlaceOf(const SourceFile& source);

/// These make the contents of the `.debug_*` sections, in DWARF 4.
namespace dwarf {

/// Each file of a program is a compilation unit, which has a part of each of these.
struct Units {
    std::string info;
    std::string lines;
    std::string ranges;
};

std::string abbreviations();
Units units(const Program& program, const DebugInfo& debugInfo);
std::string frames(const DebugInfo& debugInfo);

}  // namespace dwarf
}  // namespace steplab::gdb
