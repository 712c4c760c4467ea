#pragma once

// An `Isa` describes a kind of machine as data, and the rest of Steplab works from that alone.
// description/ reads one from a TOML file, transfers/ is the language in which it says what an
// instruction does, and described/ is the engine that runs it. Each other subfolder holds the files
// of a built-in family, and a step.cpp that is their fast path. Other code finds an ISA through an
// `IsaLibrary`.

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/isa/transfers/transfer.hpp"
#include "core/units.hpp"

namespace steplab {

/// The flow says where control goes after an instruction. A `trap` calls the operating system, and
/// an `exit` is the trap that asks it to end the program.
enum class Flow : std::uint8_t { next, skip, branch, jump, call, ret, halt, trap, exit };

/// Whether the instruction after one with this flow may be the next of its subroutine to run.
constexpr bool goesOn(Flow flow) {
    return flow != Flow::jump && flow != Flow::ret && flow != Flow::halt && flow != Flow::exit;
}

constexpr bool endsProgram(Flow flow) {
    return flow == Flow::halt || flow == Flow::exit;
}

constexpr bool callsSystem(Flow flow) {
    return flow == Flow::trap || flow == Flow::exit;
}

/// One row of an instruction table.
struct Instruction {
    /// This shows how to write it: the mnemonic, then punctuation and names from
    /// `AssemblySyntax::operands`.
    std::string usage;
    /// The pattern gives its digits in `Isa::patternRadix`, spaced at will. A run of one small
    /// letter is an operand's field. The machine ignores digits shown as `-` or `+`, which assemble
    /// as 0 and as the highest digit.
    std::string pattern;
    std::string meaning;  ///< It is one line in a beginner's words.
    Transfers transfers;  ///< They follow the fetch.
    /// The instruction overflows if this holds after the fetch.
    std::optional<ExpressionNode> overflow;
    Flow flow = Flow::next;
    /// Programs use this return for plain jumps too, so it closes a call only if it goes back to
    /// one.
    bool alsoJumps{};
    /// The instruction reads a string, from the address in this register up to a zero.
    std::optional<Place> string;
    bool isStringPacked{};  ///< Each cell has two characters, so a zero in either byte ends it.
    /// Finding this row and walking its transfers takes about as long as this many instructions of
    /// a compiled engine.
    std::uint64_t cost{};

    std::string_view mnemonic() const { return std::string_view{usage}.substr(0, usage.find(' ')); }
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
        std::string name;
        std::string label;
        Point corner;
        Point size;
    };
    struct Wire {
        std::string from;
        std::string to;
        std::vector<Point> path;
    };

    Point size;
    std::vector<Unit> units;
    std::vector<Wire> wires;
};

/// A display shows cells as pixels, row by row. In colour a pixel is a cell, with red in the
/// highest bits and blue lowest. If `bitsPerColour` is 0, a pixel is one bit, and the highest comes
/// first.
struct Display {
    Address start;
    int width{};
    int height{};
    int bitsPerColour{};
};

class Engine;
class OpcodeTable;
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

    /// These are the least and the greatest number that a value stands for.
    constexpr std::int64_t least() const {
        return isSigned ? -static_cast<std::int64_t>(count / 2) : 0;
    }
    constexpr std::int64_t most() const { return least() + static_cast<std::int64_t>(count) - 1; }
    /// A range of bits has two's complement, so people write its values signed and unsigned alike.
    constexpr bool isOfBits() const { return (count & (count - 1)) == 0; }
    bool operator==(const Range&) const = default;
};

struct Register {
    /// A flag is a bit that has a name of its own, such as a condition code.
    struct Flag {
        std::string name;
        unsigned bit{};
    };

    std::string name;  ///< It is in lower case.
    Range range;
    std::string meaning;
    Word initial{};
    std::vector<std::string> aliases;
    Transfers onWrite;  ///< They run after each write by an instruction.
    std::vector<Flag> flags;
    bool isInternal{};  ///< No textbook draws it, so views and summaries leave it out.
};

/// A device is a range of cells whose reads and writes by an instruction do something. Its
/// transfers have the variable `address`, and after a write also `old`, the value that was there.
struct Device {
    Address start;
    std::uint32_t cells{};
    Transfers onRead;   ///< They run before the read, so they can fill the cell.
    Transfers onWrite;  ///< They run after the write.

    bool contains(Address address) const { return address >= start && address - start < cells; }
};

/// An exception or an interrupt is a step that calls a handler in place of the instruction at the
/// pc. An instruction raises an exception, and the machine takes an interrupt by itself.
struct Exception {
    std::string name;
    /// An exception's message completes "cannot execute: ...", and an interrupt's is a sentence.
    /// `{}` stands for the address of the access.
    std::string message;
    std::optional<ExpressionNode> when;     ///< The interrupt is taken whenever this holds.
    std::optional<ExpressionNode> whenKey;  ///< It is taken if this holds and a key is due.
    /// A fetch, read or write at `address` raises the exception if this holds.
    std::optional<ExpressionNode> onAccess;
    std::vector<std::string> conditions;  ///< These are those three as they were written, or empty.
    Transfers transfers;
    std::uint64_t cost{};  ///< It counts as `Instruction::cost` does.

    bool isInterrupt() const { return when || whenKey; }
};

/// An operating system is loaded before each program.
struct OperatingSystem {
    std::string source;       ///< It is in the ISA's assembly language.
    std::uint32_t vectors{};  ///< This many cells from address 0 hold the addresses of handlers.
};

/// All that the rest of Steplab knows about one machine. Its parts point at each other, so it is
/// shared and never copied.
struct Isa : std::enable_shared_from_this<Isa> {
    Isa() = default;
    Isa(const Isa&) = delete;
    Isa& operator=(const Isa&) = delete;

    std::string id;
    /// Dialects share a family, which is the id of the ISA that they extend.
    std::string family;
    std::string title;
    /// Raise this when a built-in instruction's meaning changes, since stored histories then replay
    /// wrongly.
    int revision = 1;
    /// This TOML text has no `base`, and reads as this very ISA.
    std::string description;
    std::string fileName;  ///< It is the last part of the path that the description was read from.
    /// A built-in ISA is stored by its id, and any other by its description.
    bool isBuiltIn{};

    std::uint32_t cellCount{};
    Range cellRange;
    Address origin;  ///< A program loads here unless it says otherwise.
    /// A program starts here. Without it, a program starts at the first cell that it fills.
    std::optional<Address> entry;
    unsigned radix = 16;              ///< People read addresses and cells in this radix.
    std::vector<Register> registers;  ///< The program counter comes first.
    std::vector<Device> devices;      ///< The first that contains a cell has it.

    std::vector<IoMode> ioModes;  ///< The first is the default. With no console it is empty.
    bool hasInput{};
    /// It takes keys as they arrive and need not wait for them, so its console is a terminal.
    bool hasKeyboard{};
    bool hasUtf8Console{};  ///< A value of its console is a byte of UTF-8, not a unit of UTF-16.
    bool printsSign{};      ///< It can print a negative number, although its cells have no sign.

    unsigned patternRadix = 2;
    /// The digits of a pattern tell this many values of a cell apart. A greater value, which stands
    /// for a negative number, is no part of an instruction.
    std::uint32_t codesPerCell{};
    std::vector<Instruction> instructions;  ///< The first row that matches a word decodes it.
    std::array<Transfers, 2> fetches;       ///< These begin instructions of one cell and of two.
    Transfers finish;                       ///< These end every instruction.
    Transfers start;                        ///< These run once, when a program has been loaded.
    std::vector<Function> functions;
    std::vector<Procedure> procedures;
    std::vector<Exception> exceptions;
    std::optional<std::size_t> undefined;  ///< A word that is no instruction raises this exception.
    std::optional<OperatingSystem> system;
    /// Clearing this register lets a user's program reach all of memory.
    std::optional<Place> protection;
    std::optional<Place> link;          ///< A call leaves its return address in this register.
    std::optional<Place> stackPointer;  ///< Programs use this register for their stack.

    std::shared_ptr<const AssemblySyntax> syntax;
    std::shared_ptr<const OpcodeTable> opcodes;
    std::shared_ptr<const Engine> engine;

    std::optional<Datapath> datapath;
    std::optional<Display> display;

    std::size_t heapBytes{};  ///< This is an estimate.

    /// A cell takes this many bytes in files and protocols.
    unsigned cellBytes() const { return cellRange.count > 256 ? 2 : 1; }
    const Transfers& fetch(std::uint32_t cells) const { return fetches.at(cells - 1); }

    /// Two readings of one description are the same machine.
    bool operator==(const Isa& other) const {
        return this == &other || (isBuiltIn == other.isBuiltIn && description == other.description);
    }
};

using IsaPtr = std::shared_ptr<const Isa>;

}  // namespace steplab
