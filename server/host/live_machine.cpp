#include "server/host/live_machine.hpp"

namespace steplab {

LiveMachine::LiveMachine(Scheduler& scheduler, std::string group, Machine machine,
                         std::function<void()> onChange)
    : Runnable{std::move(group)},
      onChange_{std::move(onChange)},
      debugger_{std::move(machine), [this, &scheduler] {
                    if (const auto self = weak_from_this().lock()) scheduler.wake(self);
                }} {
    debugger_.attach(*this, "");
}

std::string_view LiveMachine::state() const {
    if (debugger_.status() == Debugger::Status::running) return "running";
    if (debugger_.status() == Debugger::Status::waitingForInput) return "waiting";
    if (debugger_.machine().state().processor.halted) return "halted";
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

}  // namespace steplab
