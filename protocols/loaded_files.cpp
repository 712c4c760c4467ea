#include "protocols/loaded_files.hpp"

#include <algorithm>

#include "core/assembler/input_file.hpp"

namespace steplab {

std::size_t totalBytes(std::span<const LoadedFile> files) {
    std::size_t bytes = 0;
    for (const LoadedFile& file : files) bytes += file.path.size() + file.bytes.size();
    return bytes;
}

std::string symbolFileOf(std::string_view image) {
    image.remove_suffix(assembler::extensionOf(image).size());
    return std::string{image} + ".sym";
}

Result<std::vector<LoadedFile>> readLoadedFiles(const IsaLibrary::ReadFile& readFile,
                                                const std::string&,
                                                std::span<const std::string> paths) {
    std::vector<LoadedFile> files;
    for (const std::string& path : paths) {
        Result<std::string> bytes = readFile(path);
        if (!bytes) return fail(bytes.error());
        files.push_back({path, std::move(*bytes)});
    }
    return files;
}

}  // namespace steplab
