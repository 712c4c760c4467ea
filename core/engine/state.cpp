#include "core/engine/state.hpp"

#include <algorithm>

namespace steplab {

void CallStack::push(Call call) {
    if (calls.size() == capacity) {
        calls.erase(calls.begin(), calls.begin() + capacity / 2);
        forgotten += capacity / 2;
    }
    calls.push_back(call);
}

bool CallStack::returnTo(Address address) {
    const auto found = std::find_if(calls.rbegin(), calls.rend(), [&](const Call& call) {
        return call.returnAddress == address;
    });
    if (found == calls.rend()) return false;
    calls.erase(std::prev(found.base()), calls.end());
    return true;
}

std::optional<Call> CallStack::pop() {
    if (calls.empty()) {
        if (forgotten > 0) --forgotten;
        return std::nullopt;
    }
    const Call newest = calls.back();
    calls.pop_back();
    return newest;
}

Word State::read(Place place) const {
    return place.isCell() ? memory[place.address()] : processor.registers[place.index];
}

void State::write(Assignment assignment) {
    const auto [place, value] = assignment;
    if (place.isCell()) {
        memory.write(place.address(), static_cast<Cell>(value));
        return;
    }
    processor.registers[place.index] = value;
    if (place == pcPlace) {
        processor.halted = false;
        processor.haltedAt = {};
    }
}

Snapshot State::capture() {
    return {processor, stack, memory.capture()};
}

void State::restore(const Snapshot& snapshot) {
    processor = snapshot.processor;
    stack = snapshot.stack;
    memory.restore(snapshot.pages);
}

}  // namespace steplab
