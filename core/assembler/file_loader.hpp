#pragma once

#include <span>
#include <string_view>

#include "core/assembler/analysis.hpp"

namespace steplab::assembler {

struct FileRequest {
    std::string_view path;
    std::string_view bytes;
    IsaPtr isa;
    std::optional<Address> origin;
    std::optional<Address> entry;
    std::span<const Symbol> labels;  ///< An image takes those that name one of its cells.
    bool isForEditor{};
    bool isIsaGuessed{};  ///< A comment in the file may still name another ISA.
};

/// Takes one file from bytes to a program, which has no subroutines yet.
Analysis loadFile(const FileRequest& request, const IsaLibrary& library);

}  // namespace steplab::assembler
