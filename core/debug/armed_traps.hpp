#pragma once

#include <vector>

#include "core/assembler/program.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

/// Stop rules as the engine's traps, for one state of one program. They are kept from one resume to
/// the next, and arming them again rewrites only the marks of the rules that have changed.
class ArmedTraps {
public:
    ArmedTraps(const Program& program, State& state);

    Traps& traps() { return traps_; }
    void arm(const StopRules& rules, HazardSet hazards);
    /// Takes the mark off a cell that something has set, where it would only slow the run.
    void noteSet(Address address);
    /// Takes the mark off an instruction that has passed its checks for good.
    void noteChecked(Address address) { traps_.clear(address, Traps::onCheck); }
    /// Says that the state has gone back, or has run without these traps.
    void noteReplay() { hasReplayed_ = true; }

private:
    struct MarkedCells {
        Address first;
        std::uint32_t count;
        Traps::Mark mark;

        bool operator==(const MarkedCells&) const = default;
    };

    void armTriggers(const StopRules& rules);
    template <class Visit>
    static void forEachCell(std::vector<MarkedCells> ranges, Visit visit);
    void armHazards(HazardSet hazards);
    void findChecks(HazardSet hazards);

    const Program& program_;
    State& state_;
    Traps traps_;
    std::vector<MarkedCells> triggerMarks_;
    HazardSet hazards_;
    std::vector<Address> setSinceArming_;
    std::vector<Address> checks_;  ///< A `ConventionCheck` looks at these instructions.
    bool hasReplayed_{};
};

}  // namespace steplab
