#pragma once

// In an image of records, each word comes with the line of source that made it.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/isa/syntax.hpp"
#include "core/result.hpp"

namespace steplab::assembler {

struct ImageBlock {
    Address origin;
    std::vector<Cell> cells;
    std::vector<std::string_view> texts;  ///< An image of records has one for each cell.
};

/// The bytes are those after the magic, and must outlive the result.
Result<std::vector<ImageBlock>> readRecords(const Isa& isa, const BinaryImageFormat& format,
                                            std::string_view bytes);

/// Puts the lines of the records together again. A label that stood alone on its line is in no
/// record, so it is found from the instructions that use it.
std::string recoverSource(const Program& image, std::span<const ImageBlock> blocks);

}  // namespace steplab::assembler
