#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/source_line.hpp"
#include "core/isa/isa.hpp"

namespace steplab::assembler {

struct Token {
    enum class Kind : std::uint8_t { word, punctuation, string };

    Kind kind{};
    Span span;
    std::string text;  ///< Of a string: without its quotes and escapes.

    bool is(char mark) const { return kind == Kind::punctuation && text.front() == mark; }
};

using Tokens = std::span<const Token>;

/// One line of source, split but not yet understood.
struct Statement {
    std::vector<Token> labels;
    std::optional<Token> operation;  ///< What stands where the mnemonic or directive belongs.
    std::vector<Token> operands;
    bool isMalformed{};  ///< Splitting it gave an error already.
};

/// Splits a line in the way of `AssemblySyntax::Style::tokens`, or of `words`.
Statement parseTokenStyle(const Isa& isa, const SourceLine& line, AssemblyLog& log);
Statement parseWordStyle(const Isa& isa, const SourceLine& line, AssemblyLog& log);
Statement parseStatement(const Isa& isa, const SourceLine& line, AssemblyLog& log);

bool startsComment(const AssemblySyntax& syntax, std::string_view line, std::size_t at);

/// Why a label cannot have this name, or nothing if it can.
std::optional<std::string> labelError(const Isa& isa, std::string_view name);

}  // namespace steplab::assembler
