#pragma once

#include <cstddef>

namespace steplab {

/// This holds the listing of the largest memory: 65,536 lines of up to 64 characters.
inline constexpr std::size_t maxSourceBytes = std::size_t{4} << 20U;

/// This many files may be loaded with a program. Together they may have `maxSourceBytes`.
inline constexpr std::size_t maxLoadedFiles = 32;

/// This allows a line for each cell of the largest memory, and as many again for comments.
inline constexpr std::size_t maxSourceLines = 131'072;

/// This counts characters. It lets an image of 4,096 words fit on one line.
inline constexpr std::size_t maxLineLength = 32'768;

/// This is twice the cells of the largest memory. A label costs far more memory than its text.
inline constexpr std::size_t maxSymbols = 131'072;

/// A listing repeats a label of a symbol file at each use, so a longer one is left out.
inline constexpr std::size_t maxImageLabelBytes = 80;

/// This allows eight tokens for each cell of the largest memory. Both passes hold them all, at
/// about 60 bytes each.
inline constexpr std::size_t maxTokens = 524'288;

/// Errors and warnings each have this limit. A file with more is not the program that was meant.
inline constexpr std::size_t maxDiagnostics = 500;

/// A constant may be defined by a later one. This limits the length of such a chain.
inline constexpr int maxConstantDepth = 64;

}  // namespace steplab
