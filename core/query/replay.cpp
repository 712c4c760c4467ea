#include "core/query/replay.hpp"

#include <algorithm>

#include "core/debug/calls.hpp"
#include "core/debug/motion.hpp"
#include "core/isa/described/interrupts.hpp"

namespace steplab {

double Replay::progressTo(Step end) const {
    const Step start = machine_.timeline().start();
    if (hasReached(end) || step() < start) return hasReached(end) ? 1 : 0;
    return static_cast<double>(step() - start) / static_cast<double>(end - start);
}

void Replay::restore(const Snapshot& snapshot) {
    state_.restore(snapshot);
    isStuck_ = false;
}

void Replay::run(Step end, const Traps& traps, TimeLeft& budget) {
    const Step before = step();
    const auto allowed = static_cast<std::uint64_t>(std::max<TimeLeft>(budget, 1));
    machine_.timeline().run(state_, traps, std::min(allowed, end - before), buffers);
    spend(before, budget);
}

void Replay::takeStep(TimeLeft& budget) {
    const Step before = step();
    machine_.timeline().trace(state_, buffers);
    spend(before, budget);
}

void Replay::spend(Step before, TimeLeft& budget) {
    isStuck_ = step() == before;
    budget -= static_cast<TimeLeft>(step() - before + buffers.surcharge + returnCost);
}

void Replay::look(TracedStep& traced, TimeLeft& budget) {
    const Isa& isa = machine_.isa();
    const Address address = state_.pc();
    traced.step = step() + 1;
    traced.address = traced.next = address;
    traced.caller = userFocus(machine_.program(), state_);
    traced.cells = {state_.memory[address],
                    state_.memory[Address{(address.value + 1) % isa.cellCount}]};
    traced.inputsBefore = state_.processor.inputs;
    traced.depth = state_.stack.depth();
    traced.callerDepth =
        traced.caller == address ? traced.depth : userDepth(machine_.program(), state_);

    Execution& execution = traced.execution;
    machine_.timeline().offerInput(state_, buffers);
    if (const Exception* interrupt = findInterrupt(isa, state_, buffers).due) {
        enter(isa, *interrupt, state_, buffers.input, execution);
    } else {
        execute(isa, state_, buffers.input, execution);
    }
    for (const Access& access : execution.accesses) {
        if (access.isWrite && access.place == pcPlace) traced.next = Address{access.after};
    }
    const Instruction* row = execution.format != nullptr ? execution.format->instruction : nullptr;
    traced.returnsAstray =
        row != nullptr && row->flow == Flow::ret &&
        std::ranges::count(state_.stack.calls, traced.next, &Call::returnAddress) == 0;
    // Listing the reads, and then following them, each take about as long as the walk itself.
    constexpr std::uint64_t walks = 3;
    const std::uint64_t cost = execution.exception != nullptr ? execution.exception->cost
                               : row != nullptr               ? row->cost
                                                              : 0;
    budget -= static_cast<TimeLeft>(walks * cost);
}

Step stepInHistory(const Machine& machine, std::optional<Step> asked) {
    const Timeline& timeline = machine.timeline();
    return std::clamp(asked.value_or(machine.state().step()), timeline.start(), timeline.end());
}

Step lastAskedStep(const Machine& machine, std::optional<Step> asked) {
    return stepInHistory(machine, asked.value_or(machine.timeline().end()));
}

}  // namespace steplab
