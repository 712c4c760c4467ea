#include "core/assembler/memory_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/assembler/notation.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"

namespace steplab::assembler {

std::vector<LineSpan> overlayLines(std::span<const LineSpan> lines) {
    std::vector<const LineSpan*> owners;
    for (const LineSpan& line : lines) {
        owners.resize(std::max<std::size_t>(owners.size(), line.address.value + line.cells));
        std::ranges::fill(std::span{owners}.subspan(line.address.value, line.cells), &line);
    }
    std::vector<LineSpan> sorted;
    sorted.reserve(lines.size());
    for (std::uint32_t at = 0; at < owners.size(); ++at) {
        const LineSpan* owner = owners[at];
        if (owner == nullptr) continue;
        if (at == 0 || owners[at - 1] != owner) {
            sorted.push_back({owner->line, Address{at}, 0,
                              owner->isCode && owner->address.value == at, owner->file});
        }
        ++sorted.back().cells;
    }
    return sorted;
}

std::vector<Block> runsOf(std::span<const LineSpan> lines) {
    std::vector<Block> runs;
    for (const LineSpan& line : lines) {
        if (runs.empty() || runs.back().origin + runs.back().cells != line.address)
            runs.push_back({line.address});
        runs.back().cells += line.cells;
    }
    return runs;
}

void MemoryLayout::beginBlock(Address origin) {
    moveTo(origin);
    beginsBlock_ = true;
}

void MemoryLayout::moveTo(Address address) {
    position_ = address.value;
    isOverlapping_ = false;
}

std::optional<Address> MemoryLayout::claim(std::uint32_t count, CellKind kind, Span span) {
    const Address address{position_};
    if (count == 0) return std::nullopt;
    if (count > isa_.cellCount - position_) {
        if (!std::exchange(hasOverflowed_, true)) {
            log_.error(span, fmt::format("this is past the end of memory: {} has {} cells, and "
                                         "the last is {}",
                                         isa_.id, isa_.cellCount,
                                         formatAddress(isa_, Address{isa_.cellCount - 1})));
        }
        position_ = isa_.cellCount;
        return std::nullopt;
    }
    position_ += count;
    cells_.resize(std::max<std::size_t>(cells_.size(), position_));

    const auto range = std::span{cells_}.subspan(address.value, count);
    const auto taken =
        std::ranges::find_if(range, [](const ClaimedCell& cell) { return cell.line != 0; });
    const bool wasOverlapping = std::exchange(isOverlapping_, taken != range.end());
    if (isOverlapping_) {
        const Address clash = address + static_cast<std::uint32_t>(taken - range.begin());
        // One wrong origin is one error, however many lines follow it.
        const std::string message = fmt::format(
            "cell {} is already filled by {}", writeAddress(isa_, clash),
            span.length == 0 ? "an earlier block" : fmt::format("line {}", taken->line));
        if (!isa_.syntax->hasBlocks) {
            if (!wasOverlapping) log_.error(span, message);
            return std::nullopt;
        }
        // Blocks that overlap could otherwise make work without bound.
        overwritten_ += count;
        if (overwritten_ > isa_.cellCount) {
            log_.error(span, message);
            return std::nullopt;
        }
        if (!wasOverlapping) log_.warning(span, message + ", and this block overwrites it");
    }
    std::ranges::fill(range,
                      ClaimedCell{0, kind == CellKind::code ? CellKind::operand : kind, span.line});
    range.front().kind = kind;
    if (std::exchange(beginsBlock_, false) ||
        blocks_.back().origin + blocks_.back().cells != address) {
        blocks_.push_back({address});
    }
    blocks_.back().cells += count;
    return address;
}

void MemoryLayout::write(Address address, std::span<const Cell> cells) {
    for (std::size_t n = 0; n < cells.size(); ++n) cells_[address.value + n].cell = cells[n];
}

void MemoryLayout::finish(Program& program) const {
    program.blocks = blocks_;
    program.lines = overlayLines(program.lines);
    program.origin =
        blocks_.empty() ? isa_.origin : std::ranges::min(blocks_, {}, &Block::origin).origin;
    program.entry = isa_.entry.value_or(blocks_.empty() ? isa_.origin : blocks_.front().origin);
    for (std::size_t at = program.origin.value; at < cells_.size(); ++at) {
        program.cells.push_back(cells_[at].kind == CellKind::unset ? Cell{} : cells_[at].cell);
        program.kinds.push_back(cells_[at].kind);
    }
}

}  // namespace steplab::assembler
