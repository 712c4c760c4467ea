#pragma once

// A symbol file gives the labels of an image. After some headings, each of its lines is `//`, a
// name and a hex address.

#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/assembler.hpp"

namespace steplab::assembler {

inline constexpr std::string_view symbolFileExtension = ".sym";

/// The result has the file's path and text, and its labels for symbols. It has no cells.
Assembly readSymbolFile(const IsaPtr& isa, const LoadedFile& file);

std::string writeSymbolFile(const Program& program);

}  // namespace steplab::assembler
