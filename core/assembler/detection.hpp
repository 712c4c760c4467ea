#pragma once

#include "core/assembler/assembler.hpp"
#include "core/assembler/input_file.hpp"
#include "core/result.hpp"

namespace steplab::assembler {

/// Chooses an ISA by the file's extension, or else by its content. The error lists the candidates.
Result<const Isa*> detectIsa(const InputFile& file);

/// Returns true if the extension alone identifies this ISA, so its source needs no `isa:` comment.
bool isImpliedByExtension(const Isa& isa);

/// Returns true if the text is clearly a program, and not notes or a list of numbers. `detectIsa`
/// gives the best fit for any text, which is right only once a user has asked to run it.
bool isEvidentlyProgram(const Assembly& assembly);

}  // namespace steplab::assembler
