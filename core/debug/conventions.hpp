#pragma once

#include <memory>
#include <optional>
#include <set>

#include "core/debug/stop_rules.hpp"
#include "core/debug/write_search.hpp"
#include "core/isa/opcode_table.hpp"

namespace steplab {

/// Whether one of these hazards needs a look at the machine before this instruction runs.
bool needsCheck(HazardSet hazards, const Isa& isa, const DecodedInstruction& decoded);

/// Finds the hazards that break a convention of calls, registers or strings. Some turn on who last
/// wrote a register, and then `isSearching` holds until `search` has replayed enough. The machine
/// must not move meanwhile.
class ConventionCheck {
public:
    explicit ConventionCheck(const Machine& machine) : machine_{machine} {}

    /// Call it again for the same instruction after a search that found nothing wrong.
    std::optional<Stop> check(HazardSet hazards);
    /// Whether the last `check` has shown that its instruction needs none at any later step.
    bool isSettled() const { return isSettled_; }

    /// Begins to ask why the return that has just run did not go back to its call.
    void questionReturn(Address address, const Call& abandoned);
    /// Whether the program has been found to mean this return to go elsewhere.
    bool isExcused(Address address) const { return excused_.contains(address); }

    bool isSearching() const { return search_ != nullptr; }
    std::optional<Stop> search(std::uint64_t budget);
    /// A change to the machine ends a search, and leaves what has been learnt true.
    void cancelSearch() { search_.reset(); }

private:
    std::optional<Stop> judgeReturn(const std::optional<Write>& write);
    void searchForUnsetRegister(const DecodedInstruction& decoded);

    const Machine& machine_;
    std::unique_ptr<WriteSearch> search_;
    Hazard question_{};
    Address return_;  ///< A question about a return has its address, and its call.
    Call abandoned_;
    std::uint32_t setRegisters_{};  ///< Bit n is 1 once register n is known to have been set.
    std::set<Address> excused_;
    bool isSettled_{};
};

}  // namespace steplab
