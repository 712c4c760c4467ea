#include "core/assembler/isa_hint.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/code_map.hpp"
#include "core/assembler/file_loader.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/symbol_file.hpp"
#include "core/isa/registry.hpp"

namespace steplab::assembler {
namespace {

bool hasImageExtension(const Isa& isa, std::string_view path) {
    const std::string extension = extensionOf(path);
    const TextImageFormat& text = isa.syntax->textImage;
    return !extension.empty() && (findBinaryFormat(isa, extension) || extension == text.extension ||
                                  extension == text.bitsExtension);
}

/// The usual origin is sign enough. Any other must be round, and lead to instructions that return
/// or call the operating system.
bool isPlausibleImage(const Program& image) {
    constexpr std::uint32_t roundOrigin = 0x100;
    if (image.entry == image.isa->origin) return true;
    if (image.entry.value % roundOrigin != 0) return false;
    bool leaves = false;
    for (const Address address : mapCode(image).instructions) {
        const Instruction* instruction = loadedInstruction(image, address);
        if (instruction == nullptr) return false;
        const Flow flow = instruction->flow;
        const bool onlyReturns = flow == Flow::ret && instruction->usage == instruction->mnemonic();
        leaves = leaves || endsProgram(flow) || flow == Flow::trap || onlyReturns;
    }
    return leaves;
}

const Isa* findPlausibleIsa(const Program& program, std::string_view bytes) {
    if (program.isa && hasOriginFirst(*program.isa)) return nullptr;
    for (const IsaPtr& isa : builtInIsas()) {
        const bool isDigits = !program.source.empty() && extensionOf(program.path) == ".txt";
        if (isa->id != isa->family || !hasOriginFirst(*isa) ||
            !(isDigits || hasImageExtension(*isa, program.path)))
            continue;
        const Assembly tried = loadFile({program.path, bytes, isa}, {}).assembly;
        if (tried.firstError() || !isImage(tried.program)) continue;
        // Other ISAs read such a file as bytes, and those are never all digits and line ends.
        const bool isBits = extensionOf(program.path) == isa->syntax->textImage.bitsExtension;
        if (isBits || isPlausibleImage(tried.program)) return isa.get();
    }
    return nullptr;
}

}  // namespace

IsaPtr isaShownByImage(std::string_view path, std::string_view bytes,
                       std::span<const LoadedFile> load, const IsaLibrary& library) {
    for (const IsaPtr& isa : library.all()) {
        if (findFormatByMagic(*isa, bytes)) return isa;
        std::optional<Program> image;
        // A file that only happens to have the image's name says nothing about it.
        const auto isSymbolTable = [&](const LoadedFile& file) {
            if (extensionOf(file.path) != symbolFileExtension) return false;
            const Assembly table = readSymbolFile(isa, file);
            if (!table.diagnostics.empty()) return false;
            if (!image) image = loadFile({path, bytes, isa}, {}).assembly.program;
            return (isImage(*image) && image->entry == isa->origin) ||
                   std::ranges::any_of(table.program.symbols, [&](const Symbol& label) {
                       return image->kindAt(label.address()) != CellKind::unset;
                   });
        };
        if (hasImageExtension(*isa, path) && std::ranges::any_of(load, isSymbolTable)) return isa;
    }
    return nullptr;
}

std::string suggestImageIsa(const Program& program) {
    if (!isImage(program)) return {};
    const std::string bytes =
        program.source.empty() ? writeBinaryImage(program).value_or("") : program.source;
    const Isa* isa = findPlausibleIsa(program, bytes);
    if (isa == nullptr) return {};
    return fmt::format(
        " The file was read as an image for {0}, but it looks like one for {1}; try --isa {1}.",
        program.isa->id, isa->id);
}

void addIsaHint(Assembly& assembly, std::string_view bytes) {
    const auto error =
        std::ranges::find(assembly.diagnostics, Diagnostic::Severity::error, &Diagnostic::severity);
    if (error == assembly.diagnostics.end()) return;
    if (const Isa* isa = findPlausibleIsa(assembly.program, bytes)) {
        error->message +=
            fmt::format("; the file looks like an image for {0}, so try --isa {0}", isa->id);
    }
}

}  // namespace steplab::assembler
