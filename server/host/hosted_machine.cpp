#include "server/host/hosted_machine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/debug/calls.hpp"
#include "core/text/ascii.hpp"

namespace steplab {

LiveMachine::LiveMachine(Scheduler& scheduler, std::string group, Machine machine,
                         std::function<void()> onChange)
    : Runnable{std::move(group)},
      onChange_{std::move(onChange)},
      debugger_{std::move(machine), [this, &scheduler] {
                    if (const auto self = weak_from_this().lock()) scheduler.wake(self);
                }} {
    debugger_.useClock(scheduler.clock());
    debugger_.attach(*this, "");
}

std::string_view LiveMachine::state() const {
    if (debugger_.status() == Debugger::Status::running) return "running";
    if (debugger_.status() == Debugger::Status::waitingForInput) return "waiting";
    const State& state = debugger_.machine().state();
    if (state.processor.halted) return openException(state) != nullptr ? "fault" : "halted";
    if (debugger_.lastStop().is(Hazard::fault)) return "fault";
    return debugger_.lastStop().is(Hazard::loop) ? "loop" : "stopped";
}

void LiveMachine::runSlice() {
    const Step before = debugger_.machine().state().step();
    debugger_.runSlice();
    if (debugger_.machine().state().step() != before) onChange_();
}

void LiveMachine::abortWork(const std::string& cause) {
    debugger_.abortWork("Stopped by an internal error: " + cause);
}

void LiveMachine::notify(const Event& event) {
    const auto isOneOf = [&event]<class... Kinds>(const Kinds&...) {
        return (std::holds_alternative<Kinds>(event) || ...);
    };
    if (isOneOf(event::Resumed{}, event::Stopped{}, event::InputWanted{}, event::Changed{},
                event::Replaced{})) {
        onChange_();
    }
}

class HostedMachine::MachineLease final : public Lease {
public:
    MachineLease(std::shared_ptr<HostedMachine> machine, bool isOwner)
        : machine_{std::move(machine)}, live_{machine_->live_}, isOwner_{isOwner} {
        ++machine_->leases_;
    }

    /// The debugger may be in the middle of an event, so it must last until a later task.
    ~MachineLease() override {
        machine_->scheduler_.post([machine = machine_, live = live_] {
            if (--machine->leases_ == 0) machine->onLastLeaseEnded();
        });
    }

    Debugger& debugger() override { return live_->debugger(); }
    MachineSummary summary() const override { return machine_->summary(); }
    bool isOwner() const override { return isOwner_; }

    Result<> replace(const Client* by, Machine machine) override {
        if (!isOwner_) return fail("only its owner may replace this machine's program");
        return machine_->replace(*live_, by, std::move(machine));
    }

    void saveThen(Reply<> reply) override {
        // The machine may not yet have heard of an edit that was made inside an event.
        machine_->noteChange();
        machine_->saveThen([alive = std::weak_ptr{alive_}, reply](Result<> saved) {
            if (!alive.expired()) reply(std::move(saved));
        });
    }

    Result<> kill() override {
        if (!isOwner_) return fail("only its owner may kill this machine");
        machine_->kill(*live_);
        return {};
    }

private:
    std::shared_ptr<HostedMachine> machine_;
    std::shared_ptr<LiveMachine> live_;
    bool isOwner_;
    std::shared_ptr<bool> alive_ = std::make_shared<bool>();
};

HostedMachine::HostedMachine(Scheduler& scheduler, MachineInfo info,
                             std::function<void(const MachineInfo&)> onGone)
    : info_{std::move(info)}, scheduler_{scheduler}, onGone_{std::move(onGone)} {}

MachineSummary HostedMachine::summary() const {
    const std::string isa{live_ ? live_->debugger().machine().isa().id : ""};
    return {info_.id, info_.number, info_.name,       info_.owner.name,
            isa,      info_.state,  Step{info_.steps}};
}

void HostedMachine::load(Machine machine) {
    live_ = std::make_shared<LiveMachine>(scheduler_, info_.owner.id, std::move(machine),
                                          changeListener());
    noteChange();
}

std::unique_ptr<Lease> HostedMachine::lease(bool isOwner) {
    return std::make_unique<MachineLease>(shared_from_this(), isOwner);
}

void HostedMachine::discard(const std::string& reason) {
    isGone_ = true;
    onGone_(info_);
    if (const auto live = std::exchange(live_, nullptr)) live->debugger().close(reason);
}

Result<> HostedMachine::replace(LiveMachine& live, const Client* by, Machine machine) {
    live.debugger().replace(by, std::move(machine));
    return {};
}

void HostedMachine::kill(LiveMachine& /*live*/) {
    discard("The machine was killed.");
}

void HostedMachine::noteChange() {
    if (!live_) return;
    const Debugger& debugger = live_->debugger();
    info_.state = live_->state();
    info_.steps = debugger.machine().state().step().value;
    const bool isStuck = info_.state == "fault" || info_.state == "loop";
    info_.message = isStuck ? debugger.lastStop().message : "";
}

std::function<void()> HostedMachine::changeListener() {
    return [weak = weak_from_this()] {
        if (const auto self = weak.lock()) self->noteChange();
    };
}

Result<std::shared_ptr<HostedMachine>> chooseMachine(
    const std::vector<std::shared_ptr<HostedMachine>>& visible, const std::string& callerId,
    const std::string& wanted) {
    std::vector<std::shared_ptr<HostedMachine>> own;
    std::vector<std::shared_ptr<HostedMachine>> others;
    for (const auto& machine : visible) {
        const MachineInfo& info = machine->info();
        if (info.id == wanted || std::to_string(info.number) == wanted) return machine;
        if (wanted.empty() || info.name == wanted) {
            (info.owner.id == callerId ? own : others).push_back(machine);
        }
    }
    if (!own.empty()) {
        return std::ranges::max(own, {},
                                [](const auto& machine) { return machine->info().launch; });
    }
    if (wanted.empty()) return fail("you have no machine yet: launch a program, or name a machine");
    if (others.size() == 1) return others.front();
    if (others.empty()) return fail(fmt::format("there is no machine {}", inQuotes(wanted)));
    return fail(fmt::format("{} members have a machine {}: give its id or its number",
                            others.size(), inQuotes(wanted)));
}

}  // namespace steplab
