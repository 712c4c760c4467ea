#pragma once

#include <optional>
#include <vector>

#include "core/debug/caller.hpp"
#include "core/engine/engine.hpp"
#include "core/grading/rules.hpp"

namespace steplab::grading {

/// A run has executed a forbidden instruction, or written a kept place.
struct Breach {
    enum class Kind : std::uint8_t { forbidden, kept };

    Kind kind{};
    std::size_t rule{};  ///< This is an index in `Rules::forbidden` or `Rules::kept`.
    Address instruction;
    Step step;  ///< This many steps came before that instruction.
};

/// Judges instructions as they are executed. The engine returns before the first execution of each
/// cell, and after a write to one that has been judged. So unchanged code runs at nearly full
/// speed.
class RuleWatch {
public:
    /// `loaded` is the memory that each run starts from, and none of its cells may be decoded.
    /// All of the arguments must outlive the watch, and `caller` may be null.
    RuleWatch(const RunRules& rules, const Program& program, const SubroutineCaller* caller,
              const Memory& loaded, Traps& traps);

    /// Forgets what has been executed, so that a block's result does not depend on earlier ones.
    void forget(Memory& memory);
    /// Call this once a run's presets are in place.
    void start(Memory& memory);

    /// Call these before and after each call of the engine.
    std::optional<Breach> checkNext(const State& state);
    std::optional<Breach> checkWrites(State& state, const Effects& effects);

    RequiredSet executed() const { return executed_; }

private:
    /// This is what is known of the instruction that begins in one cell.
    struct Judgement {
        Cell first{};
        Cell second{};
        bool isCurrent{};
        bool isListed{};  ///< Its address is in `listed_`.
        bool readsSecond{};
        bool ownsWrites{};  ///< What it writes is the student's doing.
    };

    Address after(Address address) const;
    bool isOwn(Address address, const DecodedInstruction& decoded) const;
    void withdraw(Address address, Memory& memory);

    const RunRules& rules_;
    const Program& program_;
    const SubroutineCaller* caller_;
    const Memory& loaded_;
    Traps& traps_;
    std::vector<Judgement> judgements_;  ///< There is one for each address.
    std::vector<Address> listed_;
    RequiredSet executed_{};
};

}  // namespace steplab::grading
