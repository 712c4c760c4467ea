#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "core/isa/isa.hpp"

namespace steplab {

/// The parts of a register transfer in an ISA's table: `[if CONDITION then] TARGET ← SOURCE`.
struct TransferText {
    std::string_view condition;
    std::string_view target;
    std::string_view source;

    explicit TransferText(std::string_view text);

    bool targetsCell() const { return target.ends_with(']'); }
};

/// In `M[mar]`, the word `mar` selects a cell of `M`, so its `selects` is `M`.
struct TransferWord {
    std::string_view text;
    std::string_view selects;
};

std::vector<TransferWord> wordsOf(std::string_view text);

/// A route is the part of a datapath that lights up for one transfer.
struct DatapathRoute {
    std::vector<std::string_view> from;  ///< The transfer reads these or passes through them.
    std::vector<std::string_view> to;
    std::vector<std::size_t> wires;  ///< These index `Datapath::wires`.
};

/// `transfer` must be the table's own text without operands filled in, since a label may have a
/// unit's name. A transfer that did not happen lights only what its condition reads.
DatapathRoute routeOf(const Datapath& datapath, std::string_view transfer, bool happened);

}  // namespace steplab
