#include "protocols/loaded_files.hpp"

#include <algorithm>

#include "core/assembler/input_file.hpp"
#include "core/assembler/symbol_file.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/syntax.hpp"

namespace steplab {
namespace {

/// Only an image that says where it loads can have the addresses of its labels beside it.
bool mayHaveSymbolFile(std::string_view path) {
    const std::string extension = assembler::extensionOf(path);
    const auto isOfFormat = [&](const BinaryImageFormat& format) {
        return format.hasOriginFirst && format.extension == extension;
    };
    return !extension.empty() && std::ranges::any_of(allIsas(), [&](const Isa& isa) {
        const TextImageFormat& text = isa.syntax->textImage;
        return std::ranges::any_of(isa.syntax->binaries, isOfFormat) ||
               (text.hasOriginFirst &&
                (extension == text.extension || extension == text.bitsExtension));
    });
}

}  // namespace

std::size_t totalBytes(std::span<const LoadedFile> files) {
    std::size_t bytes = 0;
    for (const LoadedFile& file : files) bytes += file.path.size() + file.bytes.size();
    return bytes;
}

std::string symbolFileOf(std::string_view image) {
    image.remove_suffix(assembler::extensionOf(image).size());
    return std::string{image}.append(assembler::symbolFileExtension);
}

Result<std::vector<LoadedFile>> readLoadedFiles(const IsaLibrary::ReadFile& readFile,
                                                const std::string& program,
                                                std::span<const std::string> paths) {
    std::vector<LoadedFile> files;
    const auto addSymbolsOf = [&](const std::string& image) {
        const std::string path = symbolFileOf(image);
        if (!mayHaveSymbolFile(image) || std::ranges::count(paths, path) > 0 ||
            std::ranges::count(files, path, &LoadedFile::path) > 0) {
            return;
        }
        if (Result<std::string> bytes = readFile(path)) files.push_back({path, std::move(*bytes)});
    };
    for (const std::string& path : paths) {
        Result<std::string> bytes = readFile(path);
        if (!bytes) return fail(bytes.error());
        files.push_back({path, std::move(*bytes)});
        addSymbolsOf(path);
    }
    addSymbolsOf(program);
    return files;
}

}  // namespace steplab
