#include "core/engine/excursion.hpp"

#include <algorithm>
#include <utility>

namespace steplab {
namespace {

/// How many more calls can open before the loop has to return for room again.
constexpr std::size_t stackRoom = 32;

Access accessOf(const Excursion::Note& note) {
    const bool isCell = note.kind == Place::Kind::cell;
    return {.place = {note.kind, note.index},
            .isWrite = note.isWrite,
            .wasSet = !isCell || note.before >> Memory::tagShift != Memory::unsetTag,
            .before = isCell ? static_cast<Cell>(note.before) : note.before,
            .after = note.after};
}

}  // namespace

Excursion::Excursion(State& running, const Traps& armed, Slice& shared, bool tracesAll)
    : state{running}, traps{armed}, slice{shared}, tracing{tracesAll} {
    slice.effects.accesses.clear();
    slice.effects.overflowed = false;
    borrowStack(0);
}

bool Excursion::settle() {
    slice.effects.instruction = Address{instruction};
    for (const Note& note : std::span{notes}.first(std::exchange(noteCount, 0))) {
        slice.effects.accesses.push_back(accessOf(note));
    }

    bool isTooShallow = false;
    if (const Deferred change = std::exchange(deferred, {}); change != Deferred::nothing) {
        returnStack();
        if (change == Deferred::call) {
            state.stack.push({Address{instruction}, Address{deferredReturnAddress}, state.pc()});
        } else if (!state.stack.returnTo(state.pc()) && change == Deferred::certainReturn) {
            state.stack.pop();
        }
        isTooShallow = state.stack.depth() < traps.minimumDepth;
        borrowStack(change == Deferred::call ? stackRoom : 0);
    }
    return !isTooShallow && slice.effects.accesses.empty() && !slice.effects.overflowed &&
           outputCount < output.size();
}

void Excursion::finish() {
    returnStack();
    slice.output.assign(output.data(), output.data() + outputCount);
    state.processor.outputs += outputCount;
}

void Excursion::borrowStack(std::size_t room) {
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

void Excursion::returnStack() {
    state.stack.calls.resize(static_cast<std::size_t>(top - bottom));
}

}  // namespace steplab
