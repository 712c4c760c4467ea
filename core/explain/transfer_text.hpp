#pragma once

#include <string_view>
#include <vector>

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

}  // namespace steplab
