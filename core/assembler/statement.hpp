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
    std::string text;  ///< A string's text has no quotes or escapes.

    bool is(char mark) const { return kind == Kind::punctuation && text.front() == mark; }
};

using Tokens = std::span<const Token>;

/// A statement is one line of source, split into its parts. No name has been looked up yet.
struct Statement {
    std::optional<Token> address;  ///< The line says itself where its cells go.
    std::vector<Token> labels;
    std::optional<Token> operation;  ///< This should be a mnemonic or a directive.
    std::vector<Token> operands;
    bool isMalformed{};   ///< The parser has already reported an error.
    bool endsInString{};  ///< The last operand is a string that the line does not close.
};

Statement parseStatement(const Isa& isa, SourceLine line, AssemblyLog& log);

bool startsComment(const AssemblySyntax& syntax, std::string_view line, std::size_t at);

/// Follows the comments between `/*` and `*/` through a file, if the syntax has them.
class BlockComments {
public:
    BlockComments(const AssemblySyntax& syntax, AssemblyLog& log) : syntax_{syntax}, log_{log} {}

    /// Blanks the comments of the file's next line.
    void blank(SourceLine& line);
    /// Reports a comment that is still open.
    void finish(int lastLine);

private:
    const AssemblySyntax& syntax_;
    AssemblyLog& log_;
    bool isOpen_{};
};

/// Says why no label can begin like this, or returns nothing if one can.
std::optional<std::string> digitError(const AssemblySyntax& syntax, std::string_view name);
/// Says why a label cannot have this name, or returns nothing if it can.
std::optional<std::string> labelError(const Isa& isa, std::string_view name);

}  // namespace steplab::assembler
