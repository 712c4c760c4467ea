#include "core/query/decision.hpp"

#include "core/debug/calls.hpp"
#include "core/query/link.hpp"

namespace steplab {

DecisionFinder::DecisionFinder(const Program& program, const State& state)
    : program_{program}, depth_{userDepth(program, state)}, sources_{*program.isa} {}

const TracedStep* DecisionFinder::see(const TracedStep& step) {
    if (step.depth < depth_) return &step;
    // A subroutine that has returned is passed over, unless it went back to the wrong place.
    if (step.depth > depth_)
        return step.depth == depth_ + 1 && step.returnsAstray ? &step : nullptr;
    if (entersSystem(step)) return nullptr;
    if (isSteered(step)) return &step;

    if (step.execution.format->instruction->flow != Flow::jump) return nullptr;
    if (!lastJump_) lastJump_ = step.address;
    // In a loop that tests nothing, the jump is all that there is to name.
    if (step.next > step.address) return nullptr;
    if (jumpBack_) return jumpBack_->address == step.address ? &*jumpBack_ : nullptr;
    jumpBack_ = step;
    return nullptr;
}

bool DecisionFinder::isSteered(const TracedStep& step) {
    // Where a program cannot jump through a pointer, it rewrites a jump instead.
    const Flow flow = step.execution.format->instruction->flow;
    if (flow == Flow::jump && isRewritten(program_, step)) return true;
    // A call that has returned has chosen nothing, even through a pointer.
    if (flow == Flow::call) return false;
    sources_.begin(step);
    sources_.wantDecision();
    return !sources_.find().empty();
}

}  // namespace steplab
