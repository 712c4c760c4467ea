#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/isa/isa.hpp"

namespace steplab {

struct Program;

/// The index makes the lookups of a `Program` logarithmic. A `Machine` builds it as it takes the
/// program, and otherwise the first lookup does. The program must not change after that. A copy
/// starts empty.
class ProgramIndex {
public:
    /// Each list holds positions in the program's `symbols`, `lines` or `subroutines`. Equal keys
    /// keep the program's order.
    struct Lookups {
        using Positions = std::vector<std::uint32_t>;

        Positions symbolsByName;  ///< Names that differ only in case are neighbours.
        Positions labelsByAddress;
        Positions dataLabels;  ///< These are in source order, and all lie in memory.
        Positions codeByLine;
        Positions subroutinesByName;
        std::size_t nameBytes{};  ///< The names of symbols and subroutines hold this much heap.
        std::size_t longestName{};
    };

    ProgramIndex() = default;
    ProgramIndex(const ProgramIndex& /*other*/) noexcept {}
    ProgramIndex& operator=(const ProgramIndex& other) noexcept;
    ~ProgramIndex() { delete lookups_.load(); }

    /// Several threads may ask at once.
    const Lookups& of(const Program& program) const;

private:
    mutable std::atomic<const Lookups*> lookups_{};
};

/// What the source put in a cell.
enum class CellKind : std::uint8_t {
    unset,    ///< The cell is outside the program, in a gap, or reserved by `.space`.
    code,     ///< The first cell of an instruction.
    operand,  ///< A later cell of an instruction.
    data,
    unknown,  ///< A cell of an image that may be code or data.
};

/// This selects a file of a program: 0 is its own, and the rest are `Program::others` in order.
using FileIndex = std::uint16_t;

struct Symbol {
    enum class Kind : std::uint8_t { code, data, constant };

    std::string name;
    Kind kind{};
    std::int64_t value{};   ///< A label's value is its address.
    std::uint32_t cells{};  ///< A data label covers this many cells.
    int line{};
    FileIndex file{};

    Address address() const { return Address{static_cast<std::uint32_t>(value)}; }
};

/// A line span holds the cells that one line of a file's `text` made.
struct LineSpan {
    int line{};
    Address address;
    std::uint32_t cells{};
    bool isCode{};
    FileIndex file{};
};

/// A block is a run of cells that one origin begins.
struct Block {
    Address origin;
    std::uint32_t cells{};
    FileIndex file{};
};

/// A subroutine begins at the entry or at the target of a call, and ends where the next begins.
struct Subroutine {
    std::string name;
    Address entry;  ///< The first instruction is here, after any cell for the return address.
};

struct SourceFile {
    std::string path;    ///< The path is only shown to the user. Core never opens it.
    std::string source;  ///< It is UTF-8 with LF line ends, and empty for a binary image.
    /// Debuggers show this disassembly when an image's own lines do not match its instructions.
    std::optional<std::string> listing;
    bool isSystem{};  ///< It is the ISA's operating system, and nothing that the user wrote.

    /// Line numbers refer to this text.
    const std::string& text() const { return listing ? *listing : source; }
    std::string_view lineText(int line) const;
    /// Gives the last part of the path.
    std::string_view name() const;
};

/// Source text, and what the assembler made of it and of the files that are loaded with it.
struct Program : SourceFile {
    Program() = default;
    explicit Program(IsaPtr forIsa) : isa{std::move(forIsa)} {}

    IsaPtr isa;
    /// They were loaded before the program's own file, in this order. An operating system is first.
    std::vector<SourceFile> others;
    bool ignoresPrivilege{};  ///< A comment at the top asks for this. Only a new setup reads it.
    IoMode io{};

    Address origin;
    Address entry;
    std::vector<Cell> cells;      ///< They run from `origin` to the last cell that is defined.
    std::vector<CellKind> kinds;  ///< There is one for each of `cells`.

    std::vector<Symbol> symbols;  ///< They are in source order, with the last file loaded first.
    std::vector<Block> blocks;    ///< They are in the order of loading. No stored program has them.
    std::vector<LineSpan> lines;  ///< They are in address order.
    /// They are in address order. The one at `entry` is `main`.
    std::vector<Subroutine> subroutines;
    ProgramIndex index;

    std::size_t fileCount() const { return others.size() + 1; }
    const SourceFile& file(FileIndex which) const { return which == 0 ? *this : others[which - 1]; }
    /// Whether the operating system put this cell there.
    bool isSystemAt(Address address) const;

    CellKind kindAt(Address address) const;
    const LineSpan* lineAt(Address address) const;
    /// Finds the first instruction on or after a line, which is where a breakpoint belongs.
    const LineSpan* codeFromLine(int line, FileIndex inFile = 0) const;
    /// Finds the exact name, or else the only name that differs in case alone.
    const Symbol* findSymbol(std::string_view name) const;
    /// Finds the first of the labels at an address.
    const Symbol* labelAt(Address address) const;
    /// Gives the positions in `symbols` of all the labels at an address.
    std::span<const std::uint32_t> labelsAt(Address address) const;
    const Subroutine* findSubroutine(std::string_view name) const;
    const Subroutine* subroutineAt(Address address) const;
    std::size_t longestName() const { return index.of(*this).longestName; }
};

}  // namespace steplab
