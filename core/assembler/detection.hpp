#pragma once

#include "core/assembler/assembler.hpp"
#include "core/assembler/input_file.hpp"
#include "core/result.hpp"

namespace steplab::assembler {

/// By the file's extension, or else by its content. The error lists the candidates.
Result<const Isa*> detectIsa(const InputFile& file);

/// Whether source for this ISA is known by its extension alone, and needs no `isa:` comment.
bool isImpliedByExtension(const Isa& isa);

/// Whether a text shows that it is a program by something that no notes or list of numbers have.
/// Detection takes the best fit of any text, which is right only once a user has asked to run it.
bool isEvidentlyProgram(const Assembly& assembly);

}  // namespace steplab::assembler
