#include "core/isa/described/described_engine.hpp"

#include <algorithm>

#include "core/isa/described/interrupts.hpp"
#include "core/isa/described/routine_loop.hpp"
#include "core/isa/transfers/execution.hpp"

namespace steplab {
namespace {

class DescribedEngine final : public Engine {
public:
    DescribedEngine(const Isa& isa, std::shared_ptr<const Engine> compiled)
        : isa_{isa}, compiled_{std::move(compiled)} {}

    Outcome run(State& state, const Traps& traps, std::uint64_t budget,
                RunBuffers& buffers) const override {
        clear(buffers);
        if (state.processor.halted) return Outcome::halt;
        Execution execution;
        while (budget != 0) {
            const Step before = state.step();
            const Interrupt interrupt = findInterrupt(isa_, state, buffers);
            if (interrupt.waitsForInput) return Outcome::input;
            budget = std::min(budget, interrupt.quietSteps);
            if (interrupt.due == nullptr && compiled_) {
                const Outcome outcome = compiled_->run(state, traps, budget, buffers);
                if (outcome != Outcome::unusual) return outcome;
                if (state.step() != before) break;
            } else if (interrupt.due == nullptr) {
                if (!described::runRoutines(isa_, state, traps, budget, buffers)) break;
            }
            const std::uint64_t depth = state.stack.depth();
            const bool hadFoundNoKey = buffers.foundNoKey;
            const Outcome outcome = step(state, interrupt.due, &traps, buffers, execution);
            if (outcome != Outcome::proceed) return outcome;
            budget -= state.step() - before;
            // A compiled engine begins each call with empty buffers.
            if (compiled_ || state.stack.depth() < std::min(depth, traps.minimumDepth) ||
                !buffers.effects.isEmpty() || buffers.foundNoKey != hadFoundNoKey ||
                ((isa_.hasKeyboard || traps.watchesConsole) && execution.inputs > 0) ||
                (traps.watchesConsole && !execution.output.empty()) ||
                buffers.output.size() >= RunBuffers::maxOutput ||
                buffers.surcharge >= RunBuffers::maxSurcharge ||
                traps.has(state.pc(), Traps::anyExecute)) {
                break;
            }
        }
        return Outcome::proceed;
    }

    Outcome trace(State& state, RunBuffers& buffers) const override {
        clear(buffers);
        if (state.processor.halted) return Outcome::halt;
        const Interrupt interrupt = findInterrupt(isa_, state, buffers);
        if (interrupt.waitsForInput) return Outcome::input;
        if (interrupt.due == nullptr && compiled_) {
            const Outcome outcome = compiled_->trace(state, buffers);
            if (outcome != Outcome::unusual) return outcome;
        }
        Execution execution;
        return step(state, interrupt.due, nullptr, buffers, execution);
    }

    /// A tag says no more than that its cell has no stop mark, so it holds for any state's
    /// routines.
    void decode(Memory& memory) const override {
        if (compiled_) return compiled_->decode(memory);
        for (Memory::Slot& slot : std::span{memory.slots(), memory.size()}) {
            if (slot >> Memory::tagShift != Memory::undecodedTag) continue;
            slot |= Memory::firstOpcodeTag << Memory::tagShift;
        }
    }

private:
    static void clear(RunBuffers& buffers) {
        buffers.output.clear();
        buffers.effects.clear();
        buffers.surcharge = 0;
    }

    static bool isWatched(const Access& access, const Traps& traps) {
        if (!access.place.isCell()) return (traps.watchedRegisters >> access.place.index & 1U) != 0;
        return traps.watchesCells &&
               traps.has(access.place.address(), access.isWrite ? Traps::anyWrite : Traps::anyRead);
    }

    /// Takes the interrupt or runs one instruction, by the trees. With no traps it records every
    /// effect.
    Outcome step(State& state, const Exception* interrupt, const Traps* traps, RunBuffers& buffers,
                 Execution& execution) const {
        if (interrupt != nullptr) {
            enter(isa_, *interrupt, state, buffers.input, execution);
        } else {
            execute(isa_, state, buffers.input, execution);
        }
        if (execution.outcome == Outcome::fault) buffers.fault = execution.fault;
        if (execution.outcome == Outcome::fault || execution.outcome == Outcome::input) {
            return execution.outcome;
        }
        if (execution.foundNoKey && buffers.waitsAtEmptyKeyboard) return Outcome::input;
        buffers.foundNoKey = buffers.foundNoKey || execution.foundNoKey;

        const Address address = state.pc();
        for (const Access& access : execution.accesses) {
            if (access.isWrite) state.write({access.place, access.after});
            if (!traps || isWatched(access, *traps)) buffers.effects.accesses.push_back(access);
        }
        buffers.effects.instruction = address;
        buffers.effects.overflowed = execution.overflowed && (!traps || traps->watchesOverflow);
        buffers.input = buffers.input.subspan(execution.inputs);
        buffers.output.insert(buffers.output.end(), execution.output.begin(),
                              execution.output.end());
        if (execution.exception != nullptr) {
            buffers.surcharge += execution.exception->cost;
            buffers.effects.exception = openHandler(state, address, execution);
        } else {
            buffers.surcharge += execution.format->instruction->cost;
            if (!buffers.visits.empty()) ++buffers.visits[address.value];
            const auto abandoned =
                execution.jumped ? changeStack(state, address, *execution.format) : std::nullopt;
            if (traps && traps->watchesReturns) buffers.effects.abandonedCall = abandoned;
        }

        Processor& processor = state.processor;
        processor.step = processor.step + 1;
        processor.inputs += execution.inputs;
        processor.outputs += execution.output.size();
        if (execution.outcome == Outcome::halt) {
            processor.halted = true;
            processor.haltedAt = address;
        }
        return execution.outcome;
    }

    /// Returns the index of the exception.
    std::uint8_t openHandler(State& state, Address address, const Execution& execution) const {
        const auto index = static_cast<std::uint8_t>(execution.exception - isa_.exceptions.data());
        state.stack.push(
            {address, address, state.pc(),
             execution.exception->isInterrupt() ? Call::Kind::interrupt : Call::Kind::exception,
             index, static_cast<Cell>(execution.deniedAddress.value)});
        return index;
    }

    /// Returns the call that it closes without going back to it, if there is one.
    std::optional<Call> changeStack(State& state, Address address,
                                    const InstructionFormat& format) const {
        const Instruction& row = *format.instruction;
        const Address next{(address.value + format.cells) % isa_.cellCount};
        if (row.flow == Flow::call) {
            const Word stackPointer = isa_.stackPointer ? state.read(*isa_.stackPointer) : 0;
            state.stack.push({address, next, state.pc(), {}, {}, static_cast<Cell>(stackPointer)});
        } else if (callsSystem(row.flow)) {
            state.stack.push({address, next, state.pc(), Call::Kind::trap});
        } else if (row.flow == Flow::ret && !state.stack.returnTo(state.pc()) && !row.alsoJumps) {
            return state.stack.pop();
        }
        return std::nullopt;
    }

    const Isa& isa_;
    std::shared_ptr<const Engine> compiled_;  ///< If there is one, it takes the routines' place.
};

}  // namespace

std::shared_ptr<const Engine> makeDescribedEngine(const Isa& isa,
                                                  std::shared_ptr<const Engine> compiled) {
    return std::make_shared<const DescribedEngine>(isa, std::move(compiled));
}

}  // namespace steplab
