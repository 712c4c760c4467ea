#pragma once

#include <functional>

#include "core/assembler/statement.hpp"

namespace steplab::assembler {

/// Reports an operation that is no mnemonic or directive, with its likely cause.
void reportUnknownKeyword(const Isa& isa, const Statement& statement, AssemblyLog& log);

/// Plain digits are decimal, so this warns where only their reading as hex makes sense.
void warnOfForgottenHex(const Isa& isa, Tokens number,
                        const std::function<bool(std::int64_t)>& makesSense, AssemblyLog& log);

/// Where a label needs no colon, a misspelt mnemonic alone on its line would pass for one.
void warnOfUnusedLabel(const Isa& isa, const Token& label, AssemblyLog& log);

}  // namespace steplab::assembler
