#include "core/isa/described/interrupts.hpp"

#include <algorithm>
#include <utility>

#include "core/isa/transfers/execution.hpp"

namespace steplab {

Interrupt findInterrupt(const Isa& isa, const State& state, RunBuffers& buffers) {
    Interrupt found;
    for (const Exception& each : isa.exceptions) {
        if (each.when && holds(isa, *each.when, state)) return {&each};
        if (!each.whenKey || !holds(isa, *each.whenKey, state)) continue;

        const std::uint64_t phase = state.step().value % queuedKeyInterval;
        if (!buffers.input.empty()) {
            const bool wasTyped = std::ranges::binary_search(
                buffers.arrivals, state.processor.inputs, {}, &Arrival::input);
            if (wasTyped || phase == 0) return {&each};
        } else if (buffers.waitsAtEmptyKeyboard && phase == 0) {
            return {.waitsForInput = true};
        }
        if (!std::exchange(buffers.foundNoKey, true)) {
            found.quietSteps = 1;
        } else if (!buffers.input.empty() || buffers.waitsAtEmptyKeyboard) {
            found.quietSteps = std::min(found.quietSteps, queuedKeyInterval - phase);
        }
    }
    return found;
}

}  // namespace steplab
