#include <algorithm>
#include <utility>

#include "core/debug/armed_traps.hpp"
#include "core/debug/conventions.hpp"
#include "core/debug/dialect_advice.hpp"
#include "core/debug/hazards.hpp"
#include "core/debug/motion.hpp"
#include "core/debug/run_loop.hpp"
#include "core/debug/triggers.hpp"

namespace steplab {
namespace {

/// Printing a value costs far more than the instruction that emitted it.
constexpr std::uint64_t outputCost = 32;
/// A check of conventions decodes its instruction, and looks at a few cells.
constexpr std::uint64_t checkCost = 256;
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
          warnedStep_{last.exceptionStep},
          beganInSystem_{machine.program().isSystemAt(machine.state().pc())},
          loop_{machine, armed.traps()} {}

    SliceResult advance(std::uint64_t budget) override {
        SliceResult result;
        if (!triggers_) arm();
        if (std::exchange(isFresh_, false)) result.stop = stopBeforeFirstInstruction();
        while (budget > 0 && !result.stop && !result.wantsInput) {
            if (conventions_.isSearching() || questionedStatus_) {
                goOnSearching(budget, result);
                break;
            }
            if (isCheckDue()) {
                result.stop = checkConventions();
                budget -= std::min(budget, checkCost);
                continue;
            }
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

    void invalidate() override {
        triggers_.reset();
        conventions_.cancelSearch();
    }
    bool allowsEdits() const override { return true; }
    bool hasSpareState() const override { return conventions_.isSearching(); }

private:
    const State& state() const { return machine_.state(); }
    bool has(Hazard hazard) const { return rules_.hazards.has(hazard); }
    bool hasMoved() const { return state().step() != origin_; }

    void arm() {
        triggers_.emplace(rules_, Triggers::Direction::forward);
        armed_.arm(rules_, rules_.hazards);
        const bool staysAtDepth =
            goal_.kind == Goal::Kind::stepOver || goal_.kind == Goal::Kind::stepInto;
        armed_.traps().minimumDepth = staysAtDepth                        ? depth_ + 1
                                      : goal_.kind == Goal::Kind::stepOut ? depth_
                                                                          : 0;
        const std::uint64_t unchecked = goal_.isSlowed ? 1 : shortRun;
        loop_.start(
            {.provesLoopsAfter = has(Hazard::loop) ? unchecked : RunLoop::never, .isLive = true});
    }

    std::optional<Stop> stopBeforeFirstInstruction() {
        if (state().processor.halted) return haltStop(machine_);
        Stop stop{.reason = Stop::Reason::breakpoint};
        if (goal_.kind == Goal::Kind::start && triggers_->fireBreakpoints(state(), stop)) {
            return stop;
        }
        return entersData() ? std::optional{executeDataStop(machine_)} : std::nullopt;
    }

    bool singleSteps() const {
        const bool isStep =
            goal_.kind == Goal::Kind::stepOver || goal_.kind == Goal::Kind::stepInto;
        return goal_.isSlowed || goal_.kind == Goal::Kind::step ||
               goal_.kind == Goal::Kind::stepRange || isInData_ ||
               (!hasMoved() && (isStep || skipFirstHazard_));
    }

    /// Whether the last stop was about the instruction that has just run.
    bool wasWarnedOf() const { return skipFirstHazard_ && state().step() == origin_ + 1; }

    bool isCheckDue() const {
        return armed_.traps().has(state().pc(), Traps::onCheck) && checkedStep_ != state().step() &&
               (hasMoved() || !skipFirstHazard_);
    }

    std::optional<Stop> checkConventions() {
        std::optional<Stop> stop = conventions_.check(rules_.hazards);
        if (!conventions_.isSearching()) checkedStep_ = state().step();
        if (conventions_.isSettled()) armed_.noteChecked(state().pc());
        return stop;
    }

    void goOnSearching(std::uint64_t budget, SliceResult& result) {
        if (conventions_.isSearching()) result.stop = conventions_.search(budget);
        if (conventions_.isSearching() || !questionedStatus_) return;
        const RunStatus status = *std::exchange(questionedStatus_, std::nullopt);
        if (result.stop) {
            undoTo(state().step() - 1, result);
        } else {
            result.stop = stopAfterInstruction(status);
        }
    }

    void runOnce(std::uint64_t budget, SliceResult& result) {
        const bool isFirst = !hasMoved();
        const RunStatus status = loop_.run(singleSteps() ? 1 : budget);
        const Effects& effects = loop_.buffers.effects;
        result.output.insert(result.output.end(), loop_.buffers.output.begin(),
                             loop_.buffers.output.end());
        const bool isInSystem = machine_.program().isSystemAt(state().pc());
        const bool tookInterrupt =
            effects.exception && machine_.isa().exceptions[*effects.exception].isInterrupt();
        if (isFirst && hasMoved()) {
            passesSystem_ = isInTrap();
            isInterrupted_ = tookInterrupt && goal_.kind == Goal::Kind::stepOver;
        }

        if (status == RunStatus::wantsInput) {
            result.wantsInput = true;
            result.waitingCycle = loop_.waitingCycle();
        } else if (status == RunStatus::fault && !state().processor.halted) {
            result.stop = faultStop(machine_, loop_.buffers.fault);
            result.stop->message += suggestDialect(machine_);
        } else if (effects.exception && !tookInterrupt && isInSystem &&
                   warnedStep_ != state().step()) {
            result.stop = stopBeforeException(result);
        } else if (effects.abandonedCall && !wasWarnedOf() &&
                   !conventions_.isExcused(effects.instruction)) {
            conventions_.questionReturn(effects.instruction, *effects.abandonedCall);
            questionedStatus_ = status;
        } else if (auto hazard = hazardInEffects()) {
            undoTo(state().step() - 1, result);
            result.stop = std::move(hazard);
        } else {
            result.stop = stopAfterInstruction(status);
        }
    }

    /// Undoing an instruction shows it as the culprit, with the values that it would use.
    void undoTo(Step step, SliceResult& result) {
        const std::uint64_t emitted = state().processor.outputs;
        machine_.seek(step);
        armed_.noteReplay();
        const std::uint64_t undone = emitted - state().processor.outputs;
        result.output.resize(result.output.size() -
                             std::min<std::uint64_t>(undone, result.output.size()));
    }

    /// The system's handler would only print a word and halt, far from the student's line.
    Stop stopBeforeException(SliceResult& result) {
        const std::optional<OwnInstruction> runaway = findRunaway(machine_);
        Stop stop = faultStop(machine_.program(), state(), {}, runaway);
        stop.message += suggestDialect(machine_);
        stop.exceptionStep = state().step();
        Step step = state().step() - 1;
        if (runaway) {
            // A program that lacks its halt should show what its last instruction has done.
            const bool isShown = machine_.program().lineAt(runaway->address + 1) != nullptr;
            const bool isDone =
                runaway->fellOff && (isShown || *runaway->fellOff > runaway->step + 1);
            const Step left = isDone ? *runaway->fellOff : runaway->step;
            if (left >= origin_) step = left;
        }
        undoTo(step, result);
        return stop;
    }

    /// Steps and slowed runs hurry through the operating system, unless they were begun there.
    bool isInTrap() const { return !beganInSystem_ && machine_.program().isSystemAt(state().pc()); }

    /// A step over an instruction that was interrupted has yet to run that instruction.
    bool isBackFromInterrupt() {
        if (!isInterrupted_ || !hasArrived()) return false;
        isInterrupted_ = false;
        origin_ = state().step();
        return true;
    }

    std::optional<Stop> hazardInEffects() {
        const Effects& effects = loop_.buffers.effects;
        if (effects.isEmpty()) return std::nullopt;
        for (const Access& access : effects.accesses) {
            if (!access.isWrite && access.wasSet) armed_.noteSet(access.place.address());
        }
        if (wasWarnedOf()) return std::nullopt;
        return findHazard(rules_.hazards, machine_.program(), state(), effects);
    }

    std::optional<Stop> stopAfterInstruction(RunStatus status) {
        Stop stop;
        const bool watched = triggers_->fireWatchpoints(state(), loop_.buffers.effects, stop);
        const bool halted = state().processor.halted;
        if (!watched && !halted && isBackFromInterrupt()) return std::nullopt;
        const bool atBreakpoint = !halted && triggers_->fireBreakpoints(state(), stop);
        const bool isSlowedStep =
            goal_.isSlowed && !atBreakpoint && status != RunStatus::loop && !isInTrap();
        if (watched) {
            stop.reason = Stop::Reason::watchpoint;
        } else if (halted) {
            stop = haltStop(machine_);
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
            case Goal::Kind::step: return true;
            case Goal::Kind::stepInto: return !passesSystem_ || state().stack.depth() <= depth_;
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
    std::optional<Step> warnedStep_;  ///< It has warned of the exception that leads to this step.
    bool beganInSystem_;
    bool passesSystem_{};   ///< The first instruction has entered the operating system.
    bool isInterrupted_{};  ///< An interrupt has come before the first instruction.
    std::optional<Step> checkedStep_;
    ConventionCheck conventions_{machine_};
    /// A return has ended with this status, and whether it stops the run is still being asked.
    std::optional<RunStatus> questionedStatus_;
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
