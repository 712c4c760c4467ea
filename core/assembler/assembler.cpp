#include "core/assembler/assembler.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/code_map.hpp"
#include "core/assembler/file_loader.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/isa_hint.hpp"
#include "core/assembler/limits.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/symbol_file.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

using namespace assembler;

/// Returns why the files cannot be loaded together, if they cannot.
std::optional<std::string> loadLimitError(std::span<const LoadedFile> files) {
    if (files.size() > maxLoadedFiles) {
        return fmt::format("{} files are loaded with the program, and the limit is {}",
                           files.size(), maxLoadedFiles);
    }
    std::uint64_t bytes = 0;
    for (const LoadedFile& file : files) bytes += file.bytes.size();
    if (bytes <= maxSourceBytes) return std::nullopt;
    return fmt::format(
        "the files that are loaded with the program have {} bytes, and the limit is {}", bytes,
        maxSourceBytes);
}

bool isSymbolFile(const LoadedFile& file) {
    return extensionOf(file.path) == symbolFileExtension;
}

std::string_view bareNameOf(std::string_view path) {
    path.remove_suffix(extensionOf(path).size());
    return path.substr(path.find_last_of("/\\") + 1);
}

/// Loads a program and the files that come before it, each by itself.
class FileSet {
public:
    FileSet(std::string_view path, const AssemblyOptions& options, const IsaLibrary& library)
        : path_{path}, options_{options}, library_{library} {}

    Assembly loadProgram(std::string_view bytes) const {
        const IsaPtr isa =
            options_.isa ? options_.isa : isaShownByImage(path_, bytes, options_.load, library_);
        const std::vector<Symbol> labels =
            isa ? labelsFor(isa, path_, true) : std::vector<Symbol>{};
        return loadFile({.path = path_,
                         .bytes = bytes,
                         .isa = isa,
                         .origin = options_.origin,
                         .entry = options_.entry,
                         .labels = labels,
                         .isIsaGuessed = !options_.isa},
                        library_)
            .assembly;
    }

    std::vector<Assembly> loadOthers(const IsaPtr& isa) const {
        std::vector<Assembly> others;
        if (isa->system) others.push_back(loadSystem(isa));
        std::uint64_t cells = 0;
        for (const LoadedFile& file : options_.load) {
            if (isSymbolFile(file)) {
                // A host adds the file that lies beside an image before it knows the ISA.
                if (!hasOriginFirst(*isa) && liesBesideImage(file)) continue;
                // The labels belong to the image that they name.
                others.emplace_back(readSymbolFile(isa, file)).program.symbols.clear();
                continue;
            }
            const std::vector<Symbol> labels = labelsFor(isa, file.path, false);
            others.push_back(
                loadFile({.path = file.path, .bytes = file.bytes, .isa = isa, .labels = labels},
                         library_)
                    .assembly);
            // Each image is disassembled, so files that only overwrite each other are costly.
            for (const Block& block : others.back().program.blocks) cells += block.cells;
            if (cells > 2 * std::uint64_t{isa->cellCount}) {
                others.back().diagnostics.push_back(
                    {.line = 1,
                     .column = 1,
                     .message = "the loaded files up to this one fill the memory more than twice"});
                break;
            }
        }
        return others;
    }

private:
    bool liesBesideImage(const LoadedFile& table) const {
        const auto isNamesake = [&](std::string_view path) {
            return path != table.path && bareNameOf(path) == bareNameOf(table.path);
        };
        return isNamesake(path_) ||
               std::ranges::any_of(options_.load, isNamesake, &LoadedFile::path);
    }

    Assembly loadSystem(const IsaPtr& isa) const {
        Assembly system =
            loadFile({isa->id + "-os.asm", isa->system->source, isa}, library_).assembly;
        system.program.isSystem = true;
        // A user can do nothing about these.
        std::erase_if(system.diagnostics, [](const Diagnostic& diagnostic) {
            return diagnostic.severity == Diagnostic::Severity::warning;
        });
        return system;
    }

    /// A symbol file is for the files that have its name. If none has, it is for the program.
    std::vector<Symbol> labelsFor(const IsaPtr& isa, std::string_view image, bool isProgram) const {
        std::vector<Symbol> labels;
        for (const LoadedFile& table : options_.load) {
            const auto isNamesake = [&](std::string_view path) {
                return equalsIgnoringCase(bareNameOf(path), bareNameOf(table.path));
            };
            const auto isItsImage = [&](const LoadedFile& it) {
                return !isSymbolFile(it) && isNamesake(it.path);
            };
            if (isSymbolFile(table) &&
                (isNamesake(image) ||
                 (isProgram && std::ranges::none_of(options_.load, isItsImage)))) {
                std::ranges::move(readSymbolFile(isa, table).program.symbols,
                                  std::back_inserter(labels));
            }
        }
        return labels;
    }

    std::string_view path_;
    const AssemblyOptions& options_;
    const IsaLibrary& library_;
};

void nameSubroutines(Assembly& assembly) {
    if (assembly.firstError()) return;
    assembly.program.subroutines = findSubroutines(assembly.program);
    assembly.program.index = {};
}

}  // namespace

const Diagnostic* Assembly::firstError() const {
    const auto found =
        std::ranges::find(diagnostics, Diagnostic::Severity::error, &Diagnostic::severity);
    return found == diagnostics.end() ? nullptr : &*found;
}

Assembly assemble(std::string_view path, std::string_view bytes, const AssemblyOptions& options,
                  const IsaLibrary& library) {
    if (std::optional<std::string> error = loadLimitError(options.load)) {
        Assembly refused{Program{options.isa},
                         {{.line = 1, .column = 1, .message = std::move(*error)}}};
        refused.program.path = path;
        return refused;
    }
    const FileSet files{path, options, library};
    Assembly assembly = files.loadProgram(bytes);
    if (!options.isa) addIsaHint(assembly, bytes);
    const IsaPtr isa = assembly.program.isa;
    std::vector<Assembly> others = isa ? files.loadOthers(isa) : std::vector<Assembly>{};
    if (!others.empty()) link(assembly, std::move(others));
    nameSubroutines(assembly);
    return assembly;
}

Result<Assembly> assemble(std::string_view path, std::string_view bytes, const IsaChoice& isa,
                          AssemblyOptions options, const IsaLibrary& library) {
    return library.choose(isa).map([&](IsaPtr chosen) {
        options.isa = std::move(chosen);
        return assemble(path, bytes, options, library);
    });
}

Analysis assembler::analyse(std::string_view path, std::string_view text,
                            const AssemblyOptions& options, const IsaLibrary& library) {
    Analysis analysis = loadFile({.path = path,
                                  .bytes = text,
                                  .isa = options.isa,
                                  .origin = options.origin,
                                  .entry = options.entry,
                                  .isForEditor = true},
                                 library);
    nameSubroutines(analysis.assembly);
    return analysis;
}

}  // namespace steplab
