#include "core/engine/run_context.hpp"

#include <algorithm>
#include <utility>

namespace steplab {
namespace {

/// How many more calls can open before the loop has to return for room again.
constexpr std::size_t stackRoom = 32;

Access accessOf(const RunContext::Note& note) {
    const bool isCell = note.kind == Place::Kind::cell;
    return {.place = {note.kind, note.index},
            .isWrite = note.isWrite,
            .wasSet = !isCell || note.before >> Memory::tagShift != Memory::unsetTag,
            .before = isCell ? static_cast<Cell>(note.before) : note.before,
            .after = note.after};
}

}  // namespace

RunContext::RunContext(State& running, const Traps& armed, RunBuffers& shared, bool tracesAll)
    : state{running}, traps{armed}, buffers{shared}, tracing{tracesAll} {
    buffers.effects.clear();
    borrowStack(0);
}

bool RunContext::flush() {
    buffers.effects.instruction = Address{instruction};
    for (const Note& note : std::span{notes}.first(std::exchange(noteCount, 0))) {
        buffers.effects.accesses.push_back(accessOf(note));
    }

    bool isTooShallow = false;
    if (const Deferred change = std::exchange(deferred, {}); change != Deferred::nothing) {
        returnStack();
        if (change == Deferred::call) {
            state.stack.push(deferredCall);
        } else if (!state.stack.returnTo(state.pc()) && change == Deferred::certainReturn) {
            const std::optional<Call> closed = state.stack.pop();
            if (traps.watchesReturns) buffers.effects.abandonedCall = closed;
        }
        isTooShallow = state.stack.depth() < traps.minimumDepth;
        borrowStack(change == Deferred::call ? stackRoom : 0);
    }
    return !isTooShallow && !handsBack && buffers.effects.isEmpty() && outputCount < output.size();
}

void RunContext::finish() {
    returnStack();
    buffers.output.assign(output.data(), output.data() + outputCount);
    state.processor.outputs += outputCount;
}

void RunContext::borrowStack(std::size_t room) {
    auto& calls = state.stack.calls;
    const std::size_t open = calls.size();
    const std::uint64_t needed =
        traps.minimumDepth - std::min(traps.minimumDepth, state.stack.forgotten);
    calls.resize(std::min(open + room, CallStack::capacity));
    bottom = calls.data();
    floor = bottom + std::min<std::uint64_t>(needed, open);
    top = bottom + open;
    ceiling = bottom + calls.size();
}

void RunContext::returnStack() {
    state.stack.calls.resize(static_cast<std::size_t>(top - bottom));
}

}  // namespace steplab
