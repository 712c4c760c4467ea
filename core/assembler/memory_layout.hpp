#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/program.hpp"

namespace steplab::assembler {

/// Sorts lines that are in the order of loading by their address. Where two share a cell, the later
/// one keeps it.
std::vector<LineSpan> overlayLines(std::span<const LineSpan> lines);

/// Makes a block of each run of sorted lines that has no gap. A stored program has only its lines.
std::vector<Block> runsOf(std::span<const LineSpan> lines);

/// Gives memory cells to the statements of a program, and reports overlaps and a lack of room.
class MemoryLayout {
public:
    MemoryLayout(const Isa& isa, Address start, AssemblyLog& log)
        : isa_{isa}, log_{log}, position_{start.value} {}

    /// The next cell goes here. The position is one past the end once memory is full.
    std::uint32_t position() const { return position_; }
    void moveTo(Address address);
    /// Moves there, and begins a block even if the last one ends at that address.
    void beginBlock(Address origin);

    /// Reserves the next cells, unless they are outside memory, or taken in a syntax with no
    /// blocks. The position moves on either way.
    std::optional<Address> claim(std::uint32_t count, CellKind kind, Span span);
    void write(Address address, std::span<const Cell> cells);

    /// Sets the program's cells, kinds, blocks, origin and entry, and sorts its lines.
    void finish(Program& program) const;

private:
    struct ClaimedCell {
        Cell cell{};
        CellKind kind{};
        int line{};  ///< It is 0 while no line has claimed the cell.
    };

    const Isa& isa_;
    AssemblyLog& log_;
    std::uint32_t position_;
    std::vector<ClaimedCell> cells_;  ///< They run from address 0 to the highest one claimed.
    std::vector<Block> blocks_;
    bool beginsBlock_ = true;
    std::uint64_t overwritten_{};
    bool hasOverflowed_{};
    bool isOverlapping_{};
};

}  // namespace steplab::assembler
