#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/program.hpp"

namespace steplab::assembler {

/// A file that has been decoded, but not yet read as any ISA's.
struct InputFile {
    std::string extension;
    bool isBinary{};
    std::string_view bytes;
    std::vector<std::string_view> lines;  ///< Of a text file.
};

/// In lower case, with its dot; empty if there is none.
std::string extensionOf(std::string_view path);

/// Whether more of its lines are cells in digits than are statements.
bool isTextImage(const Isa& isa, const InputFile& file);

/// Reads it as source or as an image into a program that has its ISA.
void readCells(const InputFile& file, Address start, Program& program, AssemblyLog& log);

/// Fills in the cells, symbols and lines of a program that has its ISA.
void assembleSource(std::span<const std::string_view> lines, Address start, Program& program,
                    AssemblyLog& log);

}  // namespace steplab::assembler
