#pragma once

// This folder tells a beginner what a machine did. A transfer is one assignment in an instruction's
// table row, such as `ac ← mbr`, and its route is what it lights in the drawing of the datapath.
// DAP's views call `explainLastInstruction`. DAP and `steplab run` call `describeHalt`.

#include <optional>
#include <string>
#include <vector>

#include "core/debug/machine.hpp"
#include "core/explain/route.hpp"

namespace steplab {

struct Change {
    Place place;
    Word before{};
    Word after{};

    bool operator==(const Change&) const = default;
};

/// Gives one change for each place that was written, from its first value to its last.
std::vector<Change> netWrites(const Effects& effects);

/// One register transfer of an instruction that has run.
struct ExplainedTransfer {
    bool isFetch{};
    bool isConditional{};
    std::string text;  ///< The operands are filled in.
    /// It is empty if the condition did not hold, or the target is no register or cell.
    std::optional<Change> change;
    std::uint32_t registersNamed{};  ///< Bit n is 1 if it read or wrote register n.
    DatapathRoute route;
};

struct Execution;

/// Gives the transfers of the instruction that is next in the state `before`.
std::vector<ExplainedTransfer> explainTransfers(const Program& program, const State& before,
                                                const Execution& execution);

/// Describes an instruction that has run, in the words of its ISA's table.
struct Explanation {
    Address address;
    std::string text;
    std::string meaning;
    std::string summary;  ///< It says in a sentence or two what happened this time.
    std::vector<Word> registersBefore;
    std::vector<ExplainedTransfer> transfers;  ///< Their changes are all of its writes, in order.
    std::vector<Change> changes;               ///< Each place whose value differs is here once.
};

/// There is none at the start of history.
std::optional<Explanation> explainLastInstruction(const Machine& machine);

}  // namespace steplab
