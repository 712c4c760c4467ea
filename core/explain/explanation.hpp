#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/debug/machine.hpp"
#include "core/explain/datapath_route.hpp"

namespace steplab {

struct Change {
    Place place;
    Word before{};
    Word after{};

    bool operator==(const Change&) const = default;
};

/// One register transfer of an instruction that has run.
struct Transfer {
    bool isFetch{};
    std::string text;  ///< With the operands filled in.
    /// Empty where its condition did not hold, or its target is no register or cell.
    std::optional<Change> change;
    DatapathRoute route;
};

/// An instruction that has run, told as its ISA's table tells it.
struct Explanation {
    Address address;
    std::string text;
    std::string meaning;
    std::string summary;  ///< What came of it this time, in a sentence or two.
    std::vector<Word> registersBefore;
    std::vector<Transfer> transfers;  ///< Their changes, in order, are all that it wrote.
    std::vector<Change> changes;      ///< Each place whose value differs afterwards, once.
};

/// There is none at the start of history.
std::optional<Explanation> explainLastInstruction(const Machine& machine);

}  // namespace steplab
