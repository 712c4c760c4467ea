#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "core/assembler/assembler.hpp"
#include "core/isa/isa.hpp"
#include "core/isa/syntax.hpp"

namespace steplab::assembler {

/// Characters on one line of source.
struct Span {
    int line = 1;
    int column = 1;  ///< From 1.
    int length{};

    int end() const { return column + length; }
    Span through(Span last) const { return {line, column, last.end() - column}; }
};

/// What one piece of source turned out to be. Editors colour, explain and follow these.
struct SemanticToken {
    enum class Kind : std::uint8_t {
        mnemonic,
        directive,
        reg,
        choice,
        definition,
        use,
        number,
        cell,  ///< A word of an image.
        string,
        comment,
    };

    Span span;
    Kind kind{};
    /// Into `Program::symbols` for a definition or a use, and `Isa::registers` for a register.
    /// Of a cell, its address.
    std::size_t index{};
    const Instruction* instruction{};  ///< Of a mnemonic.
    const Directive* directive{};
};

/// An assembly with what an editor wants to know besides.
struct Analysis {
    Assembly assembly;
    std::vector<SemanticToken> semanticTokens;  ///< In the order of the text.
    /// The cells that each line of the source made, also where debuggers are shown a listing.
    std::vector<LineSpan> sourceLines;
};

/// Like `assemble`, for a file in an editor: it is text whatever its name, and may be empty.
Analysis analyse(std::string_view path, std::string_view text, const AssemblyOptions& options = {});

}  // namespace steplab::assembler
