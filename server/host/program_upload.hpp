#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/assembler/assembler.hpp"
#include "core/result.hpp"

namespace steplab {

/// No path on Linux is longer.
inline constexpr std::size_t maxUploadPathBytes = 4096;

/// A program that a request brought.
struct UploadedProgram {
    Assembly assembly;
    std::string source;  ///< The text to keep and edit.
    bool needsIsa{};     ///< The file may be a program, but does not tell for which ISA.
};

/// The text that a machine's owner is editing, with what the assembler has found out about it.
struct DraftText {
    std::string source;
    std::string isa;
    std::string path;
    std::string problem;
    bool isEdit{};  ///< An edit always makes a revision; a launch only when its text differs.

    static DraftText of(const Program& program);
    /// Keeps the text as it was typed.
    static DraftText of(const Assembly& assembly, std::string source);
};

/// Only a wrong `path` or `isa` is an error here.
Result<UploadedProgram> assembleText(const std::string& path, const std::string& source,
                                     const std::optional<std::string>& isa);

/// Assembles a file's own bytes, in any encoding. A binary image becomes source, by its listing. It
/// is also an error if the file is no program.
Result<UploadedProgram> assembleFileBytes(const std::string& path, std::string_view bytes,
                                          const std::optional<std::string>& isa);

/// gdb needs a file to show lines by, so a machine without one is given its name and an extension.
std::string defaultPath(const std::string& name, const std::optional<std::string>& isa);

}  // namespace steplab
