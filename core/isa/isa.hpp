#pragma once

// An `Isa` describes a kind of machine as data, and the rest of Steplab works from that alone. Each
// subfolder holds a family of dialects: `describe` gives their tables, and step.cpp says what an
// instruction does. Other code finds an ISA through registry.hpp.

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/units.hpp"

namespace steplab {

/// The flow says where control goes after an instruction.
enum class Flow : std::uint8_t { next, skip, branch, jump, call, ret, halt };

/// One row of an instruction table.
struct Instruction {
    /// This shows how to write it: the mnemonic, then punctuation and names from
    /// `AssemblySyntax::operands`.
    std::string_view usage;
    /// The pattern gives its digits in `Isa::patternRadix`, spaced at will. A run of one small
    /// letter is an operand's field. The machine ignores digits shown as `-` or `+`, which assemble
    /// as 0 and 1.
    std::string_view pattern;
    std::string_view meaning;  ///< It is one line in a beginner's words.
    /// These follow the fetch, in `step`'s order. Each is `[if CONDITION then ]TARGET ← SOURCE`.
    std::vector<std::string_view> transfers;
    Flow flow = Flow::next;

    std::string_view mnemonic() const { return usage.substr(0, usage.find(' ')); }
};

/// A drawing of the processor, which clients render without knowing the ISA.
struct Datapath {
    struct Point {
        int x{};
        int y{};
    };
    /// A unit is a box, which lights up when a transfer names it. One with a register's name shows
    /// that register's value.
    struct Unit {
        std::string_view name;
        std::string_view label;
        Point corner;
        Point size;
    };
    struct Wire {
        std::string_view from;
        std::string_view to;
        std::vector<Point> path;
    };

    Point size;
    std::vector<Unit> units;
    std::vector<Wire> wires;
};

/// A display shows cells as pixels, row by row, with red in the highest bits and blue lowest.
struct Display {
    Address start;
    int width{};
    int height{};
    int bitsPerColour{};
};

class Engine;
struct AssemblySyntax;

/// How the console reads and shows values.
enum class IoMode : std::uint8_t { decimal, hex, character };

/// A register or cell holds the values from 0 to `count` - 1. If it is signed, the upper half
/// stands for the negative numbers.
struct Range {
    std::uint64_t count{};
    bool isSigned{};

    static constexpr Range bits(unsigned width, bool isSigned = false) {
        return {std::uint64_t{1} << width, isSigned};
    }
};

struct Register {
    std::string_view name;  ///< It is in lower case.
    Range range;
    std::string_view meaning;
    Word initial{};
    std::vector<std::string_view> aliases;
};

/// All that the rest of Steplab knows about one machine.
struct Isa {
    std::string_view id;
    /// Dialects share a family, which is the id of the ISA that they extend.
    std::string_view family;
    std::string_view title;
    /// Raise this when an instruction's meaning changes, since stored histories then replay
    /// wrongly.
    int revision = 1;

    std::uint32_t cellCount{};
    Range cellRange;
    Address origin;                   ///< A program loads here unless it says otherwise.
    unsigned radix = 16;              ///< People read addresses and cells in this radix.
    std::vector<Register> registers;  ///< The program counter comes first.

    std::vector<IoMode> ioModes;  ///< The first is the default. With no console it is empty.
    bool hasInput{};

    unsigned patternRadix = 2;
    std::vector<Instruction> instructions;  ///< The first row that matches a word decodes it.
    std::vector<std::string_view> fetchTransfers;
    const Engine* engine{};
    std::shared_ptr<const AssemblySyntax> syntax;

    std::optional<Datapath> datapath;
    std::optional<Display> display;

    /// A cell takes this many bytes in files and protocols.
    unsigned cellBytes() const { return cellRange.count > 256 ? 2 : 1; }
};

}  // namespace steplab
