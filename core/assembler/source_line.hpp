#pragma once

#include <string>
#include <string_view>

#include "core/assembler/analysis.hpp"

namespace steplab::assembler {

/// One line, with a byte for each character so that an index is a column.
class SourceLine {
public:
    /// Stands in `plain` for a character that is nothing like any in ASCII.
    static constexpr char nonAscii = '\x80';

    SourceLine(int number, std::string_view utf8);

    /// Every space and control character is ' ', and what word processors make of dashes, quotes
    /// and other signs is ASCII again.
    std::string_view plain() const { return plain_; }

    /// A part of `plain` as UTF-8, with its foreign characters restored.
    std::string text(std::size_t begin, std::size_t end) const;
    /// The character as it was typed.
    char32_t verbatim(std::size_t at) const;
    Span span(std::size_t begin, std::size_t end) const;

private:
    int number_;
    std::string plain_;
    std::u32string characters_;  ///< Empty on a line of printable ASCII.
};

}  // namespace steplab::assembler
