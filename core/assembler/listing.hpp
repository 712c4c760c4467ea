#pragma once

#include <string>
#include <vector>

#include "core/assembler/program.hpp"

namespace steplab {

struct Listing {
    std::string text;
    std::vector<LineSpan> lines;
};

/// Disassembles an image, with any labels that it has been given.
Listing listImage(const Program& program);

/// Writes the comments that make a listing of an image assemble with no options.
std::string listingHeader(const Program& image);

/// Finds the first instruction on each line of an image's own text, which is where a breakpoint on
/// that line belongs. Lines without one are left out, and a binary image has no lines.
std::vector<LineSpan> codeLinesOfImage(const Program& program);

/// Writes source with each line's address and machine code in a comment, or disassembles an image.
/// Either text assembles to the same program with no options.
std::string writeListing(const Program& program);

}  // namespace steplab
