#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/units.hpp"

namespace steplab {

/// Where control goes after an instruction.
enum class Flow : std::uint8_t { next, skip, branch, jump, call, ret, halt };

/// One row of an instruction table.
struct Instruction {
    /// How it is written: the mnemonic, then punctuation and names from `AssemblySyntax::operands`.
    std::string_view usage;
    /// Its digits in `Isa::patternRadix`, spaced at will. A run of one small letter is an operand's
    /// field. The machine ignores digits shown as `-` or `+`, which assemble as 0 and 1.
    std::string_view pattern;
    std::string_view meaning;  ///< One line, in a beginner's words.
    /// What follows the fetch, one `[if CONDITION then ]TARGET ← SOURCE` each, in `step`'s order.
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
    /// A box. A transfer lights the units that it names; one named after a register shows it.
    struct Unit {
        std::string_view name;
        std::string_view label;
        Point corner;
        Point size;
    };
    /// A line between two units.
    struct Wire {
        std::string_view from;
        std::string_view to;
        std::vector<Point> path;
    };

    Point size;
    std::vector<Unit> units;
    std::vector<Wire> wires;
};

/// Cells that can be shown as pixels, row by row, with red in the highest bits and blue lowest.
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

/// The values that a register or cell can hold: 0 to `count` - 1. Where it is signed, the upper
/// half stands for the negative numbers.
struct Range {
    std::uint64_t count{};
    bool isSigned{};

    static constexpr Range bits(unsigned width, bool isSigned = false) {
        return {std::uint64_t{1} << width, isSigned};
    }
};

struct Register {
    std::string_view name;  ///< In lower case.
    Range range;
    std::string_view meaning;
    Word initial{};
    std::vector<std::string_view> aliases;
};

/// All that the rest of Steplab knows about one machine.
struct Isa {
    std::string_view id;
    std::string_view family;  ///< The id of the ISA that this is a dialect of, or its own.
    std::string_view title;
    /// Raised when an instruction's meaning changes, since stored histories then replay wrongly.
    int revision = 1;

    std::uint32_t cellCount{};
    Range cellRange;
    Address origin;                   ///< Where a program loads unless it says otherwise.
    unsigned radix = 16;              ///< The one that people read addresses and cells in.
    std::vector<Register> registers;  ///< The program counter first.

    std::vector<IoMode> ioModes;  ///< The default first; empty where there is no console.
    bool hasInput{};

    unsigned patternRadix = 2;
    std::vector<Instruction> instructions;  ///< The first row that matches a word decodes it.
    std::vector<std::string_view> fetchTransfers;
    const Engine* engine{};
    std::shared_ptr<const AssemblySyntax> syntax;

    std::optional<Datapath> datapath;
    std::optional<Display> display;

    /// How many bytes a cell takes in files and protocols.
    unsigned cellBytes() const { return cellRange.count > 256 ? 2 : 1; }
};

}  // namespace steplab
