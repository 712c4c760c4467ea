#include "protocols/dap/frames.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/calls.hpp"
#include "core/isa/values.hpp"

namespace steplab::dap {

void Focus::noteResume(std::optional<Goal::Kind> goal) {
    using enum Goal::Kind;
    if (!goal || goal == start || goal == run || goal == runBack) wantsSystem_ = false;
}

void Focus::noteStop(const Machine& machine, const Stop& stop, std::optional<Goal::Kind> goal) {
    const bool isStep = stop.reason == Stop::Reason::step;
    // Another client's step may have been meant for the system, and both should see one line.
    const bool isExact = !goal || goal == Goal::Kind::step || goal == Goal::Kind::stepBack;
    if (stop.reason == Stop::Reason::breakpoint ||
        (isStep && (isExact || !stop.triggers.empty()))) {
        wantsSystem_ = true;
    }
    wantsSystem_ = showsSystem(machine);
}

bool Focus::showsSystem(const Machine& machine) const {
    const State& state = machine.state();
    return wantsSystem_ && !state.processor.halted && machine.program().isSystemAt(state.pc());
}

Address Focus::of(const Machine& machine) const {
    if (showsSystem(machine)) return machine.state().focus();
    return userFocus(machine.program(), machine.state());
}

std::size_t Focus::hiddenCalls(const Machine& machine) const {
    const Address shown = of(machine);
    if (shown == machine.state().focus()) return 0;
    const std::vector<Call>& calls = machine.state().stack.calls;
    const auto entered = std::ranges::find(calls.rbegin(), calls.rend(), shown, &Call::site);
    return entered == calls.rend() ? 0 : static_cast<std::size_t>(entered - calls.rbegin()) + 1;
}

std::string frameName(const Program& program, Address address, const Call* opener) {
    if (opener != nullptr && opener->kind != Call::Kind::subroutine) {
        // No instruction names a handler, so it may be none of the program's subroutines.
        const Symbol* label = program.labelAt(opener->entry);
        return fmt::format("{} ({})",
                           label ? label->name : formatAddress(*program.isa, opener->entry),
                           describeKind(*program.isa, *opener));
    }
    const Subroutine* subroutine = program.subroutineAt(address);
    return subroutine != nullptr ? subroutine->name : formatAddress(*program.isa, address);
}

}  // namespace steplab::dap
