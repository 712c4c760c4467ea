#include <algorithm>

#include "core/debug/hazards.hpp"
#include "core/debug/motion.hpp"

namespace steplab {
namespace {

/// Goes to a step by its number: through history, and then on into what has not run yet.
class Jump final : public Motion {
public:
    Jump(Machine& machine, Step target) : machine_{machine}, target_{target} {}

    SliceResult advance(std::uint64_t budget) override {
        const State& state = machine_.state();
        SliceResult result;
        isThroughHistory_ = isThroughHistory_ || machine_.seekWithin(target_, budget);
        if (isThroughHistory_ && state.step() < target_) {
            RunBuffers buffers;
            const Outcome outcome =
                machine_.run(Traps::none(), std::min(budget, target_ - state.step()), buffers);
            result.output = std::move(buffers.output);
            result.wantsInput = outcome == Outcome::input;
            if (outcome == Outcome::fault) {
                result.stop = faultStop(machine_.program(), state, buffers.fault);
                return result;
            }
        }

        if (isThroughHistory_ && state.processor.halted) {
            result.stop = haltStop(machine_);
        } else if (isThroughHistory_ && state.step() >= target_) {
            const bool fellShort = state.step() > target_;
            result.stop = Stop{fellShort ? Stop::Reason::historyStart : Stop::Reason::step};
        } else if (!firstSliceEnd_) {
            firstSliceEnd_ = state.step();
        } else if (!result.wantsInput && state.step() > *firstSliceEnd_) {
            result.progress = static_cast<double>(state.step() - *firstSliceEnd_) /
                              static_cast<double>(target_ - *firstSliceEnd_);
        }
        return result;
    }

private:
    Machine& machine_;
    Step target_;
    bool isThroughHistory_{};
    std::optional<Step> firstSliceEnd_;  ///< Where the first slice ended.
};

}  // namespace

std::unique_ptr<Motion> jumpTo(Machine& machine, Step target) {
    return std::make_unique<Jump>(machine, target);
}

}  // namespace steplab
