#pragma once

#include "core/assembler/statement.hpp"

namespace steplab::assembler {

/// Reports an operation that is no mnemonic or directive, with its likely cause.
void reportUnknownKeyword(const Isa& isa, const Statement& statement, AssemblyLog& log);

/// Where a label needs no colon, a misspelt mnemonic alone on its line would pass for one.
void warnOfUnusedLabel(const Isa& isa, const Token& label, AssemblyLog& log);

}  // namespace steplab::assembler
