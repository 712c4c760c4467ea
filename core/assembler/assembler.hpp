#pragma once

// The assembler turns a file into a `Program`. The file is either source, whose lines are
// statements, or an image, which holds ready-made cells as digits or bytes. A listing is source
// that is written back from a program.
//
// Hosts and graders call `assemble`, and the language server calls `analyse`. Both read the header
// options, detect the ISA, and then run the two passes or an image reader. The passes use
// `parseStatement`, the `SymbolTable` and the `InstructionEncoder`. The encoder and the
// disassembler share the `OpcodeTable`, which is made from the ISA's description. `assemble`
// does that for the operating system and for each loaded file too, and then calls `link`.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/isa/library.hpp"
#include "core/text/diagnostic.hpp"

namespace steplab {

/// A file as it was read, in any encoding.
struct LoadedFile {
    std::string path;
    std::string bytes;

    bool operator==(const LoadedFile&) const = default;
};

struct AssemblyOptions {
    IsaPtr isa;  ///< When null, the file's comments, extension or content decide.
    std::optional<Address> origin;
    std::optional<Address> entry;
    /// Source, images and symbol files are loaded in this order, and the program over them.
    std::vector<LoadedFile> load;
};

struct Assembly {
    /// After an error the program is incomplete, and its `isa` may be null.
    Program program;
    /// They are in the order of loading, and then of lines.
    std::vector<Diagnostic> diagnostics;

    /// Returns null when the program is fit to run.
    const Diagnostic* firstError() const;
};

/// Shows a diagnostic with the path and the line of whichever file it is about.
inline std::string render(const Diagnostic& diagnostic, const Program& program) {
    return render(diagnostic, program.path, program.source);
}

/// Assembles source, or loads an image, from the bytes of a file in any supported encoding. If
/// the options name no ISA, the file may be for any in the library.
Assembly assemble(std::string_view path, std::string_view bytes,
                  const AssemblyOptions& options = {}, const IsaLibrary& library = {});

/// Does the same for the ISA that a user has chosen, if any. It fails only if there is no such ISA.
Result<Assembly> assemble(std::string_view path, std::string_view bytes, const IsaChoice& isa,
                          AssemblyOptions options, const IsaLibrary& library);

}  // namespace steplab
