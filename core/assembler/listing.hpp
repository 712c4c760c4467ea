#pragma once

#include <string>
#include <vector>

#include "core/assembler/program.hpp"

namespace steplab {

struct Listing {
    std::string text;
    std::vector<LineSpan> lines;
};

/// The disassembly of an image.
Listing listImage(const Program& program);

/// Where a breakpoint on each line of a listed image's own text belongs: the first instruction that
/// begins on that line. Lines without one are left out, and a binary image has no lines.
std::vector<LineSpan> codeLinesOfImage(const Program& program);

/// Source with each line's address and machine code in a comment, or the disassembly of an image.
/// Either assembles to the same program with no options.
std::string writeListing(const Program& program);

}  // namespace steplab
