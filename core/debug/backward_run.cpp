#include "core/debug/armed_traps.hpp"
#include "core/debug/calls.hpp"
#include "core/debug/motion.hpp"
#include "core/debug/reverse_scan.hpp"
#include "core/debug/triggers.hpp"

namespace steplab {
namespace {

/// Finds the latest step before the machine's at which a breakpoint or watchpoint fires, and then
/// goes there. A watchpoint fires before the instruction that touched its place.
class BackwardRun final : public Motion, private ReverseScan::Observer {
public:
    BackwardRun(Machine& machine, StopRules& rules) : machine_{machine}, rules_{rules} {}

    SliceResult advance(std::uint64_t budget) override {
        if (!isDecided_) {
            if (!scan_) beginScan();
            const bool hasRules = !rules_.breakpoints.empty() || !rules_.watchpoints.empty();
            isDecided_ = !hasRules || scan_->advance(armed_->traps(), budget, *this);
            if (!isDecided_) return {.progress = scan_->progress()};
        }
        if (!machine_.seekWithin(found_ ? found_->step : machine_.timeline().start(), budget)) {
            return {.progress = scan_->progress()};
        }
        return {.stop = found_ ? found_->stop : Stop{.reason = Stop::Reason::historyStart}};
    }

    void invalidate() override {
        if (!isDecided_) scan_.reset();
    }

    bool hasSpareState() const override { return true; }

private:
    struct Hit {
        Step step;
        Stop stop;
    };

    void beginScan() {
        found_.reset();
        scan_.emplace(machine_);
        armed_.emplace(machine_.program(), scan_->state()).arm(rules_, HazardSet{});
        triggers_.emplace(rules_, Triggers::Direction::backward);
    }

    void begin(const State& state) override { lookForBreakpoint(state); }

    std::uint64_t see(const State& state, const Effects& effects) override {
        Hit hit{state.step() - 1, {.reason = Stop::Reason::watchpoint}};
        if (triggers_->fireWatchpoints(state, effects, hit.stop)) found_ = std::move(hit);
        lookForBreakpoint(state);
        return triggers_->takeCost();
    }

    bool hasFound() const override { return found_.has_value(); }

    void lookForBreakpoint(const State& state) {
        if (state.step() == machine_.state().step()) return;
        Hit hit{state.step(), {.reason = Stop::Reason::breakpoint}};
        if (triggers_->fireBreakpoints(state, hit.stop)) found_ = std::move(hit);
    }

    Machine& machine_;
    StopRules& rules_;
    std::optional<ReverseScan> scan_;
    std::optional<ArmedTraps> armed_;
    std::optional<Triggers> triggers_;
    std::optional<Hit> found_;
    bool isDecided_{};
};

class BackwardStep final : public Motion {
public:
    BackwardStep(Machine& machine, StopRules& rules)
        : machine_{machine}, rules_{rules}, origin_{machine.state().step()} {}

    SliceResult advance(std::uint64_t budget) override {
        if (origin_ == machine_.timeline().start()) {
            return {.stop = Stop{.reason = Stop::Reason::historyStart}};
        }
        if (!machine_.seekWithin(origin_ - 1, budget)) return {};

        Stop stop{.reason = Stop::Reason::step};
        Triggers triggers{rules_, Triggers::Direction::backward};
        if (!rules_.watchpoints.empty()) {
            // Running the instruction again costs far less than copying a large memory would.
            RunBuffers buffers;
            machine_.trace(buffers);
            if (triggers.fireWatchpoints(machine_.state(), buffers.effects, stop)) {
                stop.reason = Stop::Reason::watchpoint;
            }
            machine_.seek(origin_ - 1);
        }
        triggers.fireBreakpoints(machine_.state(), stop);
        return {.stop = std::move(stop)};
    }

private:
    Machine& machine_;
    StopRules& rules_;
    Step origin_;
};

/// Steps back, and if that ends in the operating system, runs back to the instruction that called.
class BackwardStepOver final : public Motion {
public:
    BackwardStepOver(Machine& machine, StopRules& rules)
        : machine_{machine}, part_{std::make_unique<BackwardStep>(machine, rules)} {}

    SliceResult advance(std::uint64_t budget) override {
        SliceResult result = part_->advance(budget);
        if (!result.stop || result.stop->reason == Stop::Reason::historyStart) return result;
        if (!toCaller_.breakpoints.empty()) return {.stop = Stop{.reason = Stop::Reason::step}};
        const Address caller = userFocus(machine_.program(), machine_.state());
        if (caller == machine_.state().pc()) return result;
        toCaller_.breakpoints.push_back({caller});
        part_ = std::make_unique<BackwardRun>(machine_, toCaller_);
        return {};
    }

    bool hasSpareState() const override { return part_->hasSpareState(); }

private:
    Machine& machine_;
    StopRules toCaller_;
    std::unique_ptr<Motion> part_;
};

}  // namespace

std::unique_ptr<Motion> stepBackwardOverSystem(Machine& machine, StopRules& rules) {
    return std::make_unique<BackwardStepOver>(machine, rules);
}

std::unique_ptr<Motion> runBackward(Machine& machine, StopRules& rules) {
    return std::make_unique<BackwardRun>(machine, rules);
}

std::unique_ptr<Motion> stepBackward(Machine& machine, StopRules& rules) {
    return std::make_unique<BackwardStep>(machine, rules);
}

}  // namespace steplab
