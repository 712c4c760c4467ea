#include "core/assembler/assembler.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/analysis.hpp"
#include "core/assembler/code_map.hpp"
#include "core/assembler/header_options.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/limits.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/listing.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/values.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

using namespace assembler;

/// An editor may hold the listing of an image under the image's name.
bool beginsAsListing(std::string_view bytes, std::span<const IsaPtr> isas) {
    return std::ranges::any_of(isas, [&](const IsaPtr& isa) {
        return bytes.starts_with(fmt::format("{} isa: ", isa->syntax->comments.front()));
    });
}

/// An image's own lines serve a debugger only if each instruction has a line to itself.
bool hasUsefulLines(const Program& image) {
    if (image.lines.empty() || image.isa->syntax->textImage.isAlwaysListed) return false;
    const std::uint32_t unit = image.isa->opcodes->minInstructionCells();
    const auto sameLine = [](const LineSpan& a, const LineSpan& b) { return a.line == b.line; };
    return std::ranges::adjacent_find(image.lines, sameLine) == image.lines.end() &&
           std::ranges::all_of(mapCode(image).instructions, [&](Address address) {
               return image.lineAt(address)->cells == unit;
           });
}

/// Takes one file from bytes to a program. Each stage returns false after an error that ends it.
class Loader {
public:
    Loader(std::string_view path, const AssemblyOptions& options, const IsaLibrary& library,
           bool isForEditor)
        : options_{options}, library_{library}, log_{isForEditor}, isForEditor_{isForEditor} {
        program_.path = path;
        program_.isa = options.isa;
        file_.extension = extensionOf(path);
    }

    Analysis load(std::string_view bytes) {
        Analysis analysis;
        if (open(bytes) && chooseIsa() && readProgram()) {
            analysis.sourceLines = program_.lines;
            prepareForDebugging();
        }
        analysis.semanticTokens = log_.takeSemanticTokens();
        analysis.assembly = {std::move(program_), log_.takeDiagnostics()};
        return analysis;
    }

private:
    bool refuse(std::string message, Span span = AssemblyLog::wholeFile) {
        log_.error(span, std::move(message));
        return false;
    }

    bool open(std::string_view bytes) {
        if (bytes.size() > maxSourceBytes) {
            return refuse(fmt::format("the file is too large: it has {} bytes, and the limit is {}",
                                      bytes.size(), maxSourceBytes));
        }
        file_.bytes = bytes;
        std::vector<IsaPtr> isas = library_.all();
        if (options_.isa) isas.insert(isas.begin(), options_.isa);
        const bool isListing = beginsAsListing(bytes, isas);
        file_.isBinary = !isForEditor_ && isBinaryExtension(file_.extension, isas) && !isListing;
        if (file_.isBinary) return true;
        for (const IsaPtr& isa : isas) {
            if (std::ranges::count(isa->syntax->extensions, file_.extension) > 0 && !isa->isBuiltIn)
                break;
            for (const UnsupportedFormat& format : isa->syntax->unsupportedFormats) {
                const bool hasMagic =
                    !format.magic.empty() && trimmed(bytes).starts_with(format.magic);
                if ((format.extension == file_.extension && !isListing) || hasMagic)
                    return refuse(format.advice);
            }
        }
        auto text = decodeText(bytes);
        if (!text) return refuse(text.error().message);
        program_.source = std::move(*text);
        return splitSource();
    }

    bool splitSource() {
        const std::string_view source = program_.source;
        const auto lines = static_cast<std::size_t>(std::ranges::count(source, '\n'));
        if (lines > maxSourceLines) {
            program_.source.clear();
            return refuse(fmt::format("the file is too long: it has {} lines, and the limit is {}",
                                      lines, maxSourceLines));
        }
        file_.lines = splitLines(source);
        int number = 0;
        for (const std::string_view line : file_.lines) {
            ++number;
            if (line.size() > maxLineLength && toCharacters(line).size() > maxLineLength) {
                return refuse(
                    fmt::format("this line is too long: the limit is {} characters", maxLineLength),
                    {number, static_cast<int>(maxLineLength) + 1, 1});
            }
        }
        header_ = HeaderOptions{file_.lines};
        return true;
    }

    bool chooseIsa() {
        if (!program_.isa) program_.isa = header_.isa(library_, program_.path, log_);
        if (program_.isa) return true;
        if (log_.errorCount() > 0) return false;
        const auto detected = detectIsa(file_, library_);
        if (!detected) return refuse(detected.error().message);
        program_.isa = *detected;
        return true;
    }

    bool readProgram() {
        const Isa& isa = *program_.isa;
        const auto origin = options_.origin ? options_.origin : header_.origin(isa, log_);
        const auto entry = options_.entry ? options_.entry : header_.entry(isa, log_);
        for (const auto& [name, address] : {std::pair{"origin", origin}, {"entry", entry}}) {
            if (address && address->value >= isa.cellCount) {
                return refuse(fmt::format("the {} {} is past the last cell of {}, which is {}",
                                          name, formatAddress(isa, *address), isa.id,
                                          formatAddress(isa, Address{isa.cellCount - 1})));
            }
        }
        const IoMode usual = isa.ioModes.empty() ? IoMode::decimal : isa.ioModes.front();
        program_.io = header_.io(isa, log_).value_or(usual);
        program_.ignoresPrivilege = header_.ignoresPrivilege(log_);

        readCells(file_, origin, program_, log_);
        program_.entry = entry.value_or(program_.entry);
        if (isa.entry && !entry) {
            checkEntryIsFilled();
        } else if (file_.isBinary && !origin && !entry) {
            skipEmptyCells();
        }
        if (program_.cells.empty() && log_.errorCount() == 0 && !isForEditor_) {
            return refuse("the file is empty of instructions and data");
        }
        return true;
    }

    void checkEntryIsFilled() {
        if (program_.cells.empty() || program_.kindAt(program_.entry) != CellKind::unset) return;
        log_.warning(AssemblyLog::wholeFile,
                     fmt::format("{} starts at {}, and the program puts nothing there",
                                 program_.isa->id, formatAddress(*program_.isa, program_.entry)));
    }

    void skipEmptyCells() {
        const auto entry = findEntryInDump(program_);
        if (!entry) return;
        program_.entry = *entry;
        log_.warning(AssemblyLog::wholeFile,
                     fmt::format("the cells before {} are empty, so the program starts there; "
                                 "--entry chooses another start",
                                 formatAddress(*program_.isa, *entry)));
    }

    void prepareForDebugging() {
        if (log_.errorCount() > 0) return;
        if (isImage(program_) && !hasUsefulLines(program_)) {
            Listing listing = listImage(program_);
            program_.listing = std::move(listing.text);
            program_.lines = std::move(listing.lines);
            program_.index = {};
        }
    }

    const AssemblyOptions& options_;
    const IsaLibrary& library_;
    AssemblyLog log_;
    bool isForEditor_;
    InputFile file_;
    HeaderOptions header_;
    Program program_;
};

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

std::vector<Assembly> loadOthers(const IsaPtr& isa, std::span<const LoadedFile> files,
                                 const IsaLibrary& library) {
    const AssemblyOptions options{.isa = isa};
    std::vector<Assembly> others;
    if (isa->system) {
        Assembly& system = others.emplace_back(Loader{isa->id + "-os.asm", options, library, false}
                                                   .load(isa->system->source)
                                                   .assembly);
        system.program.isSystem = true;
        // A user can do nothing about these.
        std::erase_if(system.diagnostics, [](const Diagnostic& diagnostic) {
            return diagnostic.severity == Diagnostic::Severity::warning;
        });
    }
    for (const LoadedFile& file : files)
        others.push_back(Loader{file.path, options, library, false}.load(file.bytes).assembly);
    return others;
}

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
    Assembly assembly = Loader{path, options, library, false}.load(bytes).assembly;
    const IsaPtr isa = assembly.program.isa;
    if (std::optional<std::string> error = loadLimitError(options.load)) {
        assembly.diagnostics.insert(assembly.diagnostics.begin(),
                                    {Diagnostic::Severity::error, 1, 1, 0, std::move(*error)});
    } else if (isa && (isa->system || !options.load.empty())) {
        link(assembly, loadOthers(isa, options.load, library));
    }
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
    Analysis analysis = Loader{path, options, library, true}.load(text);
    nameSubroutines(analysis.assembly);
    return analysis;
}

}  // namespace steplab
