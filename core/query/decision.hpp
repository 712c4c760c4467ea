#pragma once

#include "core/query/step_sources.hpp"

namespace steplab {

/// Is shown the steps before an instruction from the newest, and picks the one that decided that
/// the program would get there. That is a branch or a computed jump of the same call, or the call.
class DecisionFinder {
public:
    /// The instruction is the user's that the state is at.
    DecisionFinder(const Program& program, const State& state);

    /// Returns the deciding step once it is known. That may be one that it was shown before.
    const TracedStep* see(const TracedStep& step);

    /// No step matters while more than this many calls stay open.
    std::uint64_t depth() const { return depth_; }
    /// This plain jump is the last on the way from the deciding step.
    std::optional<Address> lastJump() const { return lastJump_; }

private:
    bool isSteered(const TracedStep& step);

    const Program& program_;
    std::uint64_t depth_;
    StepSources sources_;
    std::optional<Address> lastJump_;
    std::optional<TracedStep> jumpBack_;  ///< It closes a loop, if it is seen again.
};

}  // namespace steplab
