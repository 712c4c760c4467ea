#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/assembler.hpp"
#include "core/debug/machine.hpp"
#include "core/result.hpp"
#include "protocols/loaded_files.hpp"

namespace steplab {

/// No path on Linux is longer.
inline constexpr std::size_t maxUploadPathBytes = 4096;

/// A program that a request brought.
struct UploadedProgram {
    Assembly assembly;
    std::string source;            ///< The text to keep and edit.
    bool needsIsa{};               ///< The file may be a program, but does not tell for which ISA.
    std::vector<LoadedFile> load;  ///< These files are kept with the text.
};

/// The text that a machine's owner is editing, with what the assembler has found out about it.
struct DraftText {
    std::string source;
    std::string isa;
    std::string isaSource;  ///< An ISA that is not built in has this description.
    std::string path;
    std::string problem;
    bool isEdit{};  ///< An edit always makes a revision; a launch only when its text differs.
    std::vector<LoadedFile> load;
    /// This is what the assembler made of `load`. A launch that gives the same text leaves the
    /// draft's files as they were sent, since a program no longer has the bytes of an image.
    std::string loadedText;
    std::optional<bool> ignoresPrivilege;  ///< Without a value, the draft keeps its own.
    /// This is the JSON of the launch's `input`, `io`, `set` and `call`, or empty if it had none.
    /// Without a value, the draft keeps its own.
    std::optional<std::string> setup;

    std::size_t size() const {
        return source.size() + isaSource.size() + totalBytes(load) + loadedText.size();
    }

    /// A binary image becomes its listing.
    static DraftText of(const Program& program);
    static DraftText of(const Machine& machine);
    /// Keeps the text as it was typed.
    static DraftText of(const Assembly& assembly, std::string source);
    static DraftText of(const UploadedProgram& upload);
};

/// Says whether the machine was launched with `ignorePrivilege`. There is no telling if the program
/// itself asks for that.
std::optional<bool> isLaunchedUnprotected(const Machine& machine);

/// Gives what `DraftText::setup` holds for this machine.
std::string setupJsonOf(const Machine& machine);

/// Gives the bytes that count against the quota on a program's size.
std::size_t sourceBytesOf(const Program& program);

/// Only a wrong `path` is an error here. With no ISA, the text may be for any in the library.
Result<UploadedProgram> assembleText(const std::string& path, const std::string& source,
                                     AssemblyOptions options, const IsaLibrary& library);

/// Assembles a file's own bytes, in any encoding. A binary image becomes source, by its listing. It
/// is also an error if the file is no program.
Result<UploadedProgram> assembleFileBytes(const std::string& path, std::string_view bytes,
                                          AssemblyOptions options, const IsaLibrary& library);

/// gdb needs a file to show lines by, so a machine without one is given its name and an extension.
std::string defaultPath(const std::string& name, const IsaPtr& isa);

}  // namespace steplab
