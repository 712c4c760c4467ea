#include <algorithm>
#include <utility>

#include "core/debug/armed_traps.hpp"
#include "core/debug/dialect_advice.hpp"
#include "core/debug/hazards.hpp"
#include "core/debug/motion.hpp"
#include "core/debug/run_loop.hpp"
#include "core/debug/triggers.hpp"

namespace steplab {
namespace {

/// Printing a value costs far more than the instruction that emitted it.
constexpr std::uint64_t outputCost = 32;
/// Most steps over a call end this soon, and then take no snapshot for the loop check.
constexpr std::uint64_t shortRun = 16;

/// Continues or steps, and stops where the rules say.
class ForwardRun final : public Motion {
public:
    ForwardRun(Machine& machine, StopRules& rules, ArmedTraps& armed, Goal goal, const Stop& last)
        : machine_{machine},
          rules_{rules},
          armed_{armed},
          goal_{goal},
          origin_{machine.state().step()},
          depth_{machine.state().stack.depth()},
          skipFirstHazard_{last.reason == Stop::Reason::hazard && !last.is(Hazard::loop)},
          isInData_{skipFirstHazard_},
          loop_{machine, armed.traps()} {}

    SliceResult advance(std::uint64_t budget) override {
        SliceResult result;
        if (!triggers_) arm();
        if (std::exchange(isFresh_, false)) result.stop = stopBeforeFirstInstruction();
        while (budget > 0 && !result.stop && !result.wantsInput) {
            const Step from = state().step();
            runOnce(budget, result);
            const std::uint64_t spent = std::max(state().step(), from) - from + returnCost +
                                        loop_.buffers.surcharge + triggers_->takeCost() +
                                        loop_.buffers.output.size() * outputCost;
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
        triggers_.emplace(rules_, Triggers::Direction::forward);
        armed_.arm(rules_, rules_.hazards);
        armed_.traps().minimumDepth = goal_.kind == Goal::Kind::stepOver  ? depth_ + 1
                                      : goal_.kind == Goal::Kind::stepOut ? depth_
                                                                          : 0;
        const std::uint64_t unchecked = goal_.isSlowed ? 1 : shortRun;
        loop_.start({.provesLoopsAfter = has(Hazard::loop) ? unchecked : RunLoop::never});
    }

    std::optional<Stop> stopBeforeFirstInstruction() {
        if (state().processor.halted) return Stop{.reason = Stop::Reason::halt};
        Stop stop{.reason = Stop::Reason::breakpoint};
        if (goal_.kind == Goal::Kind::start && triggers_->fireBreakpoints(state(), stop)) {
            return stop;
        }
        return entersData() ? std::optional{executeDataStop(machine_)} : std::nullopt;
    }

    bool singleSteps() const {
        return goal_.isSlowed || goal_.kind == Goal::Kind::step ||
               goal_.kind == Goal::Kind::stepInto || goal_.kind == Goal::Kind::stepRange ||
               isInData_ ||
               (!hasMoved() && (goal_.kind == Goal::Kind::stepOver || skipFirstHazard_));
    }

    void runOnce(std::uint64_t budget, SliceResult& result) {
        const RunStatus status = loop_.run(singleSteps() ? 1 : budget);
        result.output.insert(result.output.end(), loop_.buffers.output.begin(),
                             loop_.buffers.output.end());
        if (status == RunStatus::wantsInput) {
            result.wantsInput = true;
        } else if (status == RunStatus::fault) {
            result.stop = faultStop(machine_.program(), state(), loop_.buffers.fault);
            result.stop->message += suggestDialect(machine_);
        } else if (auto hazard = hazardInEffects()) {
            // Undoing the instruction shows it as the culprit, with the values that it would use.
            const std::uint64_t emitted = state().processor.outputs;
            machine_.seek(state().step() - 1);
            armed_.noteReplay();
            result.output.resize(result.output.size() - (emitted - state().processor.outputs));
            result.stop = std::move(hazard);
        } else {
            result.stop = stopAfterInstruction(status);
        }
    }

    std::optional<Stop> hazardInEffects() {
        const Effects& effects = loop_.buffers.effects;
        if (effects.accesses.empty() && !effects.overflowed) return std::nullopt;
        for (const Access& access : effects.accesses) {
            if (!access.isWrite && access.wasSet) armed_.noteSet(access.place.address());
        }
        if (skipFirstHazard_ && state().step() == origin_ + 1) return std::nullopt;
        return findHazard(rules_.hazards, machine_.program(), state(), effects);
    }

    std::optional<Stop> stopAfterInstruction(RunStatus status) {
        Stop stop;
        const bool watched = triggers_->fireWatchpoints(state(), loop_.buffers.effects, stop);
        const bool halted = state().processor.halted;
        const bool atBreakpoint = !halted && triggers_->fireBreakpoints(state(), stop);
        const bool isSlowedStep = goal_.isSlowed && !atBreakpoint && status != RunStatus::loop;
        if (watched) {
            stop.reason = Stop::Reason::watchpoint;
        } else if (halted) {
            stop.reason = Stop::Reason::halt;
        } else if (entersData()) {
            return executeDataStop(machine_);
        } else if (hasArrived() || isSlowedStep) {
            stop.reason = Stop::Reason::step;
        } else if (atBreakpoint) {
            stop.reason = Stop::Reason::breakpoint;
        } else if (status == RunStatus::loop) {
            return Stop{.reason = Stop::Reason::hazard,
                        .hazard = Hazard::loop,
                        .message = describeLoop(machine_.program(), loop_.proof()) +
                                   suggestDialect(machine_)};
        } else {
            return std::nullopt;
        }
        return stop;
    }

    /// Someone who has gone on from one data cell does not want to stop at each that follows.
    bool entersData() {
        const bool isData = armed_.traps().has(state().pc(), Traps::onDataExecute) &&
                            isAboutToExecuteData(machine_.program(), state());
        const bool wasInData = std::exchange(isInData_, isData);
        return isData && !wasInData;
    }

    bool hasArrived() const {
        switch (goal_.kind) {
            case Goal::Kind::step:
            case Goal::Kind::stepInto: return true;
            case Goal::Kind::stepOver: return state().stack.depth() <= depth_;
            case Goal::Kind::stepOut: return state().stack.depth() < depth_;
            case Goal::Kind::stepRange:
                return state().pc() < goal_.rangeBegin || state().pc() >= goal_.rangeEnd;
            default: return false;
        }
    }

    Machine& machine_;
    StopRules& rules_;
    ArmedTraps& armed_;
    Goal goal_;
    Step origin_;
    std::uint64_t depth_;
    bool skipFirstHazard_;  ///< The last stop has already warned of the first instruction.
    bool isInData_;
    bool isFresh_ = true;

    std::optional<Triggers> triggers_;  ///< It is empty while the traps are out of date.
    RunLoop loop_;
};

}  // namespace

std::unique_ptr<Motion> runForward(Machine& machine, StopRules& rules, ArmedTraps& traps, Goal goal,
                                   const Stop& last) {
    return std::make_unique<ForwardRun>(machine, rules, traps, goal, last);
}

}  // namespace steplab
