#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace steplab {

/// Says what a name such as `X` stands for in `Instruction::usage`, `meaning` and `transfers`.
struct Operand {
    enum class Kind : std::uint8_t {
        reg,      ///< One of `choices`, by its name or any alias of that register.
        choice,   ///< One of `choices`.
        address,  ///< A cell.
        link,     ///< The cell that takes a return address. The subroutine follows it.
        offset,   ///< A cell, as a signed distance from the next instruction.
        value,    ///< A number, either signed or unsigned.
        natural,  ///< A number from zero up.
        integer,  ///< A signed number.
    };
    struct Choice {
        std::string name;
        std::string meaning;  ///< It is empty if the name speaks for itself.
    };

    std::string name;
    char letter{};  ///< This letter marks its field in `Instruction::pattern`.
    Kind kind{};
    /// The field's value is the index. Any other value is no instruction.
    std::vector<Choice> choices;
};

struct Directive {
    enum class Kind : std::uint8_t { origin, constant, data, space, end, string };

    std::string usage;  ///< This shows how to write it, with its name first.
    Kind kind{};
    std::string meaning;
    unsigned radix{};  ///< If it is not 0, it replaces `AssemblySyntax::radix` for this directive.
    bool isValueOptional{};  ///< Data with no value is one cell of zero.
    bool endsStrings{};      ///< A zero follows each string that is more than a single character.

    std::string_view name() const { return std::string_view{usage}.substr(0, usage.find(' ')); }
};

/// Another name for a mnemonic or a directive.
struct Alias {
    std::string name;
    std::string standsFor;
    bool isWeak{};  ///< A program may use the word as a label with no colon instead.
};

/// A binary image holds cells as bytes.
struct BinaryImageFormat {
    std::string extension;
    bool isBigEndian{};
    unsigned padding{};  ///< This many bytes follow each cell.
    /// A dump is saved from memory, so empty cells come before a program with a later origin.
    bool isMemoryDump{};
    bool hasOriginFirst{};  ///< The first word is the address of the rest.
    std::string magic;      ///< The file begins with these bytes.
    /// Each word is followed by a byte that is 1 for an origin, a length of four bytes, and that
    /// much of the source line that made it.
    bool hasRecords{};
};

/// A text image holds cells as digits.
struct TextImageFormat {
    std::string extension;  ///< Images use this one of `AssemblySyntax::extensions`.
    /// If this is 2, an instruction may be written whole or in parts: `20A3` or `2 0 A3`.
    unsigned cellsPerWord = 1;
    std::string blank;  ///< This word stands for a cell that someone else fills in.
    bool mayHaveTitle{};
    bool hasRemarks{};      ///< A line has one word at most, and all other text is a comment.
    bool isAlwaysListed{};  ///< Debuggers show the listing even if each line is one instruction.
    bool isDefaultForDigits{};  ///< A file that is nothing but digits is taken for this ISA's.
    bool hasOriginFirst{};      ///< The first word is the address of the rest.
    std::string bitsExtension;  ///< A text image with this extension is written in binary digits.
};

/// Users are likely to open such a file by mistake, so it is refused with advice.
struct UnsupportedFormat {
    std::string extension;
    std::string magic;  ///< The file begins with these bytes, after any spaces.
    std::string advice;
};

/// Describes an ISA's assembly language and the formats of its files.
struct AssemblySyntax {
    enum class Style : std::uint8_t {
        /// Operands are registers, punctuation and sums of numbers, characters and labels.
        tokens,
        /// A line is words between spaces, with one operand at most. A label can hold punctuation.
        words,
        /// Spaces, commas and colons all separate, and a label needs no colon. What has a clear
        /// meaning is taken with a warning, even if a strict assembler would refuse it.
        fields,
    };

    Style style{};
    std::vector<std::string> comments;      ///< These start a comment. Steplab writes the first.
    std::vector<std::string> wordComments;  ///< These count only where a word would begin.
    std::string labelEnds;  ///< These characters can end a label. Steplab writes the first.
    bool hasBareLabels{};   ///< A first word that is no mnemonic is a label.
    bool hasDigitLabels{};  ///< A label may begin with a digit, if it is no number.
    bool labelsIgnoreCase{};
    unsigned radix = 10;      ///< A number with no prefix is in this radix.
    bool hasRadixSuffixes{};  ///< It allows `1010b`, `1Fh`, `10d` and `$1F`.
    /// A hex number may begin with a letter, as in `FF`. Eight binary digits are binary, a number
    /// with a sign or of three digits is decimal, and `_h`, `_d` and `_b` give a radix.
    bool hasBareHex{};
    bool hasRadixPrefixes{};  ///< It allows `#-5`, `x1F` and `b101`, and Steplab writes them.
    bool hasArithmetic{};     ///< An operand may use `*`, `/`, `%` and parentheses.
    bool hasBlockComments{};
    unsigned alignment = 1;  ///< An instruction that follows data begins at a multiple of this.
    /// A program is blocks, each from an origin directive to an end directive.
    bool hasBlocks{};
    std::string referenceAssembler;  ///< A warning names it when it would not take the source.

    std::vector<Operand> operands;
    std::vector<Directive> directives;  ///< Steplab writes the first of each kind.
    std::vector<Alias> aliases;

    /// These mark text files, and the first marks source.
    std::vector<std::string> extensions;
    std::vector<BinaryImageFormat> binaries;  ///< Steplab writes the first.
    std::vector<UnsupportedFormat> unsupportedFormats;
    TextImageFormat textImage;
    /// It is chosen when several dialects assemble a source equally well.
    bool isDefaultDialect{};
    /// A client offers this dialect first when someone begins a new program.
    bool isRecommended{};
};

}  // namespace steplab
