#pragma once

#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "protocols/gdb/address_space.hpp"

namespace steplab::gdb {

/// A program in gdb's terms: what the symbol table and the debug information both describe.
struct Outline {
    struct Extent {
        std::string name;
        ByteAddress begin;
        ByteAddress end;
    };
    struct Row {
        int line{};
        ByteAddress begin;
        ByteAddress end;
    };

    std::vector<Extent> functions;  ///< By address.
    std::vector<Extent> variables;
    std::vector<Extent> labels;  ///< Code labels that name no function. They are empty.
    std::vector<Row> rows;       ///< By address.
    Extent memory;               ///< The array of all cells.
    Extent outermost;            ///< The function around `outermostReturn`.
};

Outline outlineOf(const Program& program);

/// The name of the array of all cells: `mem`, unless the program has such a label.
std::string memoryName(const Program& program);

/// The file that gdb looks for in order to show `Program::text`.
struct SourceFile {
    std::string directory;
    std::string name;
};

SourceFile sourceFileOf(const Program& program);

}  // namespace steplab::gdb
