#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/program.hpp"

namespace steplab::assembler {

/// An input file has been decoded, but not yet read as a program for any ISA.
struct InputFile {
    std::string extension;
    bool isBinary{};
    std::string_view bytes;
    std::vector<std::string_view> lines;  ///< A binary file has none.
};

/// Returns the extension in lower case with its dot, or an empty string.
std::string extensionOf(std::string_view path);

/// A text is an image if more of its lines are cells in digits than are statements.
bool isTextImage(const Isa& isa, const InputFile& file);

/// Reads the file as source or as an image into `program`, whose `isa` must be set.
void readCells(const InputFile& file, Address start, Program& program, AssemblyLog& log);

/// Runs the two passes (passes.cpp), which fill in the program's cells, symbols and lines.
void assembleSource(std::span<const std::string_view> lines, Address start, Program& program,
                    AssemblyLog& log);

}  // namespace steplab::assembler
