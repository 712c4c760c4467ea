#include <algorithm>
#include <limits>
#include <utility>

#include "core/debug/hazards.hpp"
#include "core/debug/loop_check.hpp"
#include "core/debug/motion.hpp"
#include "core/debug/triggers.hpp"

namespace steplab {
namespace {

/// Printing a value costs far more than the instruction that emitted it.
constexpr std::uint64_t outputCost = 32;

/// Continues or steps, and stops where the rules say.
class ForwardRun final : public Motion {
public:
    ForwardRun(Machine& machine, StopRules& rules, Goal goal, const Stop& last)
        : machine_{machine},
          rules_{rules},
          goal_{goal},
          origin_{machine.state().step()},
          depth_{machine.state().stack.depth()},
          skipFirstHazard_{last.reason == Stop::Reason::hazard && !last.is(Hazard::loop)},
          isInData_{skipFirstHazard_},
          traps_{machine.isa().cellCount} {}

    SliceResult advance(std::uint64_t budget) override {
        SliceResult result;
        if (!triggers_) arm();
        if (std::exchange(isFresh_, false)) result.stop = stopAtOutset();
        while (budget > 0 && !result.stop && !result.wantsInput) {
            const Step from = state().step();
            runOnce(budget, result);
            const std::uint64_t spent = std::max(state().step(), from) - from + returnCost +
                                        triggers_->takeCost() + buffers_.output.size() * outputCost;
            budget -= std::min(budget, spent);
        }
        result.logs = triggers_->takeLogs();
        return result;
    }

    void invalidate() override { triggers_.reset(); }
    bool allowsEdits() const override { return true; }

private:
    const State& state() const { return machine_.state(); }
    bool has(Hazard hazard) const { return rules_.hazards.has(hazard); }
    bool hasMoved() const { return state().step() != origin_; }

    void arm() {
        State& state = machine_.stateForInspection();
        loops_.reset();
        traps_ = Traps{machine_.isa().cellCount};
        triggers_.emplace(rules_, Triggers::Direction::forward, state, traps_);
        armHazards(rules_.hazards, machine_.program(), state, traps_);
        if (goal_.kind == Goal::Kind::stepOver) traps_.minimumDepth = depth_ + 1;
        if (goal_.kind == Goal::Kind::stepOut) traps_.minimumDepth = depth_;
    }

    std::optional<Stop> stopAtOutset() {
        if (state().processor.halted) return Stop{.reason = Stop::Reason::halt};
        Stop stop{.reason = Stop::Reason::breakpoint};
        if (goal_.kind == Goal::Kind::start && triggers_->fireBreakpoints(state(), stop)) {
            return stop;
        }
        return entersData() ? std::optional{executeDataStop(machine_)} : std::nullopt;
    }

    std::uint64_t allowance() const {
        const bool goesSingly =
            goal_.isSlowed || goal_.kind == Goal::Kind::step ||
            goal_.kind == Goal::Kind::stepRange ||
            (!hasMoved() && (goal_.kind == Goal::Kind::stepOver || skipFirstHazard_));
        if (goesSingly || isInData_) return 1;
        if (loops_) return loops_->allowance(state());
        // A run that ends this soon is spared the loop check's snapshot.
        const bool awaitsCheck = has(Hazard::loop) && !hasMoved();
        return awaitsCheck ? 16 : std::numeric_limits<std::uint64_t>::max();
    }

    void runOnce(std::uint64_t budget, SliceResult& result) {
        const Outcome outcome = machine_.run(traps_, std::min(budget, allowance()), buffers_);
        result.output.insert(result.output.end(), buffers_.output.begin(), buffers_.output.end());
        if (outcome == Outcome::input) {
            result.wantsInput = true;
        } else if (outcome == Outcome::fault) {
            result.stop = faultStop(machine_.program(), state(), buffers_.fault);
        } else if (auto hazard = hazardInEffects()) {
            // Undoing the instruction shows it as the culprit, with the values that it would use.
            const std::uint64_t emitted = state().processor.outputs;
            machine_.seek(state().step() - 1);
            result.output.resize(result.output.size() - (emitted - state().processor.outputs));
            result.stop = std::move(hazard);
        } else {
            result.stop = stopAfterInstruction();
        }
    }

    std::optional<Stop> hazardInEffects() {
        const Effects& effects = buffers_.effects;
        if (effects.accesses.empty() && !effects.overflowed) return std::nullopt;
        for (const Access& access : effects.accesses) {
            // The mark was for a cell that nothing had set, and would now only slow the run.
            if (!access.isWrite && access.wasSet && !triggers_->watches(access)) {
                traps_.clear(access.place.address(), Traps::onRead);
            }
        }
        if (skipFirstHazard_ && state().step() == origin_ + 1) return std::nullopt;
        return findHazard(rules_.hazards, machine_.program(), state(), effects);
    }

    std::optional<Stop> stopAfterInstruction() {
        Stop stop;
        const bool watched = triggers_->fireWatchpoints(state(), buffers_.effects, stop);
        const bool halted = state().processor.halted;
        const bool atBreakpoint = !halted && triggers_->fireBreakpoints(state(), stop);
        if (watched) {
            stop.reason = Stop::Reason::watchpoint;
        } else if (halted) {
            stop.reason = Stop::Reason::halt;
        } else if (entersData()) {
            return executeDataStop(machine_);
        } else if (hasArrived()) {
            stop.reason = Stop::Reason::step;
        } else if (atBreakpoint) {
            stop.reason = Stop::Reason::breakpoint;
        } else {
            if (auto loop = provenLoop(); loop || !goal_.isSlowed) return loop;
            stop.reason = Stop::Reason::step;
        }
        return stop;
    }

    /// Someone who has gone on from one data cell does not want to stop at each that follows.
    bool entersData() {
        const bool isData = has(Hazard::executeData) &&
                            traps_.has(state().pc(), Traps::onExecute) &&
                            isAboutToExecuteData(machine_.program(), state());
        const bool wasInData = std::exchange(isInData_, isData);
        return isData && !wasInData;
    }

    bool hasArrived() const {
        switch (goal_.kind) {
            case Goal::Kind::step: return true;
            case Goal::Kind::stepOver: return state().stack.depth() <= depth_;
            case Goal::Kind::stepOut: return state().stack.depth() < depth_;
            case Goal::Kind::stepRange:
                return state().pc() < goal_.rangeBegin || state().pc() >= goal_.rangeEnd;
            default: return false;
        }
    }

    std::optional<Stop> provenLoop() {
        // An edit that lies ahead in history may yet end the loop.
        if (!has(Hazard::loop) ||
            !machine_.timeline().journal().editsAfter(state().step()).empty()) {
            return std::nullopt;
        }
        if (!loops_) {
            loops_.emplace(machine_.isa(), traps_, machine_.stateForInspection());
            return std::nullopt;
        }
        const auto proof = loops_->look(machine_.stateForInspection());
        if (!proof) return std::nullopt;
        return Stop{.reason = Stop::Reason::hazard,
                    .hazard = Hazard::loop,
                    .message = describeLoop(machine_.program(), *proof)};
    }

    Machine& machine_;
    StopRules& rules_;
    Goal goal_;
    Step origin_;
    std::uint64_t depth_;
    bool skipFirstHazard_;  ///< The first instruction has had its warning.
    bool isInData_;
    bool isFresh_ = true;

    Traps traps_;
    std::optional<Triggers> triggers_;  ///< Empty when the traps are out of date.
    std::optional<LoopCheck> loops_;
    RunBuffers buffers_;
};

}  // namespace

std::unique_ptr<Motion> runForward(Machine& machine, StopRules& rules, Goal goal,
                                   const Stop& last) {
    return std::make_unique<ForwardRun>(machine, rules, goal, last);
}

}  // namespace steplab
