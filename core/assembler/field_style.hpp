#pragma once

// This reads lines in the style `fields`, which is that of Patt and Patel's textbook.

#include "core/assembler/statement.hpp"

namespace steplab::assembler {

Statement parseFields(const Isa& isa, const SourceLine& line, AssemblyLog& log);

/// Reads the rest of a statement that ends in an open string from the lines that follow it, and
/// returns how many it took. If none of them closes the string, it ends with its own line.
std::size_t continueString(const Isa& isa, Statement& statement,
                           std::span<const std::string_view> following, AssemblyLog& log);

/// Says why a word cannot be a label, which is when an operand would read it as something else.
std::optional<std::string> fieldLabelError(const Isa& isa, std::string_view name);

}  // namespace steplab::assembler
