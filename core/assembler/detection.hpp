#pragma once

#include "core/assembler/input_file.hpp"
#include "core/result.hpp"

namespace steplab::assembler {

/// By the file's extension, or else by its content. The error lists the candidates.
Result<const Isa*> detectIsa(const InputFile& file);

/// Whether source for this ISA is known by its extension alone, and needs no `isa:` comment.
bool isImpliedByExtension(const Isa& isa);

}  // namespace steplab::assembler
