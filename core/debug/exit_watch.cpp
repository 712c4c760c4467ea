#include "core/debug/exit_watch.hpp"

#include <algorithm>

#include "core/isa/transfers/execution.hpp"

namespace steplab {

bool isExitAt(const Isa& isa, const Memory& memory, Address address) {
    const auto decoded = decodeAt(isa, memory, address);
    return decoded && decoded->format->instruction->flow == Flow::exit;
}

ExitWatch::ExitWatch(const Program& program, Traps& traps, Memory& memory) : program_{program} {
    if (!program.isa->system) return;
    for (Address address; memory.contains(address); address = address + 1) {
        if (!memory.isSet(address) || !isExitAt(*program.isa, memory, address)) continue;
        traps.stopBefore(address, memory);
        hasExits_ = true;
    }
}

void ExitWatch::update(const State& state) {
    if (!state.processor.halted) {
        if (isExitAt(*program_.isa, state.memory, state.pc()) && !program_.isSystemAt(state.pc())) {
            atExit_ = state.processor;
        }
        return;
    }
    // A program may have put in a handler of its own, which came back.
    const auto isTheExit = [&](const Call& call) {
        return call.site == Address{atExit_->registers[pcPlace.index]};
    };
    if (atExit_ && std::ranges::none_of(state.stack.calls, isTheExit)) atExit_.reset();
}

}  // namespace steplab
