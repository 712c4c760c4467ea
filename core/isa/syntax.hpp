#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace steplab {

/// What a name such as `X` stands for in `Instruction::usage`, `meaning` and `transfers`.
struct Operand {
    enum class Kind : std::uint8_t {
        reg,      ///< One of `choices`, by its name or any alias of that register.
        choice,   ///< One of `choices`.
        address,  ///< A cell.
        link,     ///< The cell that takes a return address. The subroutine follows it.
        offset,   ///< A cell, as a signed distance from the next instruction.
        value,    ///< A number in its signed or its unsigned spelling.
        natural,  ///< A number from zero up.
        integer,  ///< A signed number.
    };
    struct Choice {
        std::string_view name;
        std::string_view meaning;  ///< Where the name does not speak for itself.
    };

    std::string_view name;
    char letter{};  ///< Marks its field in `Instruction::pattern`.
    Kind kind{};
    std::vector<Choice> choices;  ///< By field value. Any other value is no instruction.
};

struct Directive {
    enum class Kind : std::uint8_t { origin, constant, data, space, end };

    std::string_view usage;  ///< How it is written, its name first.
    Kind kind{};
    std::string_view meaning;
    unsigned radix{};        ///< Of its number, where that is not `AssemblySyntax::radix`.
    bool isValueOptional{};  ///< Data with no value is one cell of zero.

    std::string_view name() const { return usage.substr(0, usage.find(' ')); }
};

/// Another name for a mnemonic or a directive.
struct Alias {
    std::string_view name;
    std::string_view standsFor;
};

/// A file that holds cells as bytes.
struct BinaryImageFormat {
    std::string_view extension;
    bool isBigEndian{};
    unsigned padding{};  ///< Zero bytes after each cell.
    /// It is saved from memory, so a program with a later origin follows a run of empty cells.
    bool isMemoryDump{};
};

/// A file that holds cells as digits.
struct TextImageFormat {
    std::string_view
        extension;  ///< The one of `AssemblySyntax::extensions` that is meant for images.
    /// With 2, a word may also be a whole instruction, or a digit of one: `20A3`, `2 0 A3`.
    unsigned cellsPerWord = 1;
    std::string_view blank;  ///< Stands for a cell that someone else fills in.
    bool mayHaveTitle{};
    bool isAlwaysListed{};  ///< Debuggers show the listing even if each line is one instruction.
    bool isDefaultForDigits{};  ///< A file that is nothing but digits is taken for this ISA's.
};

/// A file that users are likely to open by mistake.
struct UnsupportedFormat {
    std::string_view extension;
    std::string_view magic;  ///< Its first bytes.
    std::string_view advice;
};

/// How an ISA's programs are written down: its assembly language and its files.
struct AssemblySyntax {
    enum class Style : std::uint8_t {
        /// Operands are registers, punctuation and sums of numbers, characters and labels.
        tokens,
        /// A line is words between spaces, with one operand at most. A label can hold any sign.
        words,
    };

    Style style{};
    std::vector<std::string_view> comments;      ///< What starts one; the first is what we write.
    std::vector<std::string_view> wordComments;  ///< These count only where a word would begin.
    std::string_view labelEnds;  ///< The signs that can end a label; the first is what we write.
    bool hasBareLabels{};        ///< A first word that is no mnemonic is a label.
    bool labelsIgnoreCase{};
    unsigned radix = 10;      ///< Of a number with no prefix.
    bool hasRadixSuffixes{};  ///< `1010b`, `1Fh`, `10d` and `$1F`.

    std::vector<Operand> operands;
    std::vector<Directive> directives;  ///< The first of each kind is what we write.
    std::vector<Alias> aliases;

    std::vector<std::string_view> extensions;  ///< Of text files; the first is that of source.
    std::vector<BinaryImageFormat> binaries;   ///< The first is what we write.
    std::vector<UnsupportedFormat> unsupportedFormats;
    TextImageFormat textImage;
    bool isDefaultDialect{};  ///< Of source that several dialects would assemble.
};

/// `label: mnemonic operands ; comment` with dotted directives, for ISAs with no custom of their
/// own.
AssemblySyntax commonSyntax(unsigned cellBits);

}  // namespace steplab
