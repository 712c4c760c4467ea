#pragma once

// A host that may open files reads those that are loaded with a program here.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/assembler.hpp"

namespace steplab {

std::size_t totalBytes(std::span<const LoadedFile> files);

/// Gives the path of the symbol file that would lie beside an image.
std::string symbolFileOf(std::string_view image);

/// Reads the files in order, and adds the symbol file of each image that has one, the program's
/// included. Reading the paths of its own result gives that result again.
Result<std::vector<LoadedFile>> readLoadedFiles(const IsaLibrary::ReadFile& readFile,
                                                const std::string& program,
                                                std::span<const std::string> paths);

}  // namespace steplab
