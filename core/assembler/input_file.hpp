#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/assembler.hpp"
#include "core/assembler/assembly_log.hpp"
#include "core/assembler/program.hpp"
#include "core/result.hpp"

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

/// Reads the file as source or as an image into `program`, whose `isa` must be set. `start` is the
/// origin that the user has chosen, if any.
void readCells(const InputFile& file, std::optional<Address> start, Program& program,
               AssemblyLog& log);

/// Runs the two passes (passes.cpp), which fill in the program's cells, symbols and lines.
void assembleSource(std::span<const std::string_view> lines, std::optional<Address> start,
                    Program& program, AssemblyLog& log);

/// Chooses an ISA by the file's extension, or else by its content. The error lists the candidates.
Result<IsaPtr> detectIsa(const InputFile& file, const IsaLibrary& library);

/// Returns true if the extension alone identifies this ISA, so its source needs no `isa:` comment.
bool isImpliedByExtension(const Isa& isa);

/// Returns true if the text is clearly a program, and not notes or a list of numbers. `detectIsa`
/// gives the best fit for any text, which is right only once a user has asked to run it.
bool isEvidentlyProgram(const Assembly& assembly);

}  // namespace steplab::assembler
