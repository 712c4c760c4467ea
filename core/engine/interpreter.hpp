#pragma once

#include <algorithm>
#include <boost/preprocessor/repetition/repeat.hpp>
#include <limits>
#include <memory>
#include <type_traits>

#include "core/engine/bus.hpp"

namespace steplab {

/// The engine of an ISA, made from its `Semantics`:
///
///     using Reg = ...;                         // the pc first
///     static constexpr std::size_t registerCount;
///     static constexpr Word cellCount, cellValues;
///     static constexpr Word wrap(Reg, Word value);
///     static constexpr unsigned variantCount;     // at most 160
///     static constexpr unsigned decode(Word firstCell);   // it may take the address as well
///     static Outcome step(auto& bus, auto variant);
///
/// A variant is what `decode` finds out about an instruction, at least its opcode. Memory caches
/// it, and `step` is compiled once for each variant with `variant` as a constant, so its `switch`
/// is free.
///
/// A `step` that faults, waits for input or finds its instruction unusual must do so before it
/// writes anything but the pc.
template <class Semantics>
class Interpreter final : public Engine {
public:
    Outcome run(State& state, const Traps& traps, std::uint64_t budget,
                RunBuffers& buffers) const override {
        RunContext context{state, traps, buffers, false};
        return drive(context, fastestLoop(traps, buffers), budget);
    }

    Outcome trace(State& state, RunBuffers& buffers) const override {
        RunContext context{state, Traps::none(), buffers, true};
        return drive(context, runPlain, 1);
    }

    void decode(Memory& memory) const override {
        for (Word address = 0; address < memory.size(); ++address) {
            Memory::Slot& slot = memory.slots()[address];
            if (slot >> Memory::tagShift != Memory::undecodedTag) continue;
            slot |= (Memory::firstOpcodeTag + variantOf(slot, address)) << Memory::tagShift;
        }
    }

private:
    using Registers = typename Bus<Semantics, Watch::nothing>::Registers;
    using Loop = Outcome (*)(RunContext& context);
    static unsigned variantOf(Word firstCell, Word address) {
        if constexpr (requires { Semantics::decode(firstCell, address); }) {
            return Semantics::decode(firstCell, address);
        } else {
            return Semantics::decode(firstCell);
        }
    }

    static Loop fastestLoop(const Traps& traps, const RunBuffers& buffers) {
        if (!buffers.visits.empty()) return runCounting;
        if (traps.watchedRegisters != 0 || traps.watchesOverflow) return runPlain;
        return traps.watchesCells || traps.watchesConsole ? runCached<Watch::cells>
                                                          : runCached<Watch::nothing>;
    }

    static Outcome drive(RunContext& context, Loop loop, std::uint64_t budget) {
        const State& state = context.state;
        Outcome outcome = state.processor.halted ? Outcome::halt : Outcome::proceed;
        while (outcome == Outcome::proceed && budget != 0) {
            const Step before = state.step();
            context.budget =
                std::min<std::uint64_t>(budget, std::numeric_limits<std::size_t>::max());
            outcome = loop(context);
            budget -= state.step() - before;
            if (!context.flush() || context.traps.has(state.pc(), Traps::anyExecute)) break;
        }
        context.finish();
        return outcome;
    }

    /// Copies element by element, since a block copy would keep the array out of host registers.
    static void copyRegisters(const auto& from, auto& to) {
        [&]<std::size_t... index>(std::index_sequence<index...>) {
            ((to[index] = from[index]), ...);
        }(std::make_index_sequence<Semantics::registerCount>{});
    }

    /// Returns the tag of the next instruction.
    static std::size_t fetch(auto& bus) {
        bus.at_ = bus.pc_;
        bus.slot_ = bus.slots_[bus.pc_];
        return bus.slot_ >> Memory::tagShift;
    }

    static bool stopsHere(const auto& bus) {
        return (bus.marks_[bus.pc_] & Traps::anyExecute) != 0;
    }

    static Outcome leave(auto& bus, Outcome outcome) {
        Processor& processor = bus.context_.state.processor;
        if (outcome == Outcome::halt) {
            --bus.remaining_;
            processor.halted = true;
            processor.haltedAt = Address{bus.address()};
        } else if (outcome != Outcome::proceed) {
            bus.pc_ = bus.at_;
            bus.context_.noteCount = 0;
        }
        copyRegisters(bus.registers_, processor.registers);
        processor.registers[pcPlace.index] = bus.pc();
        processor.step = processor.step + (bus.context_.budget - bus.remaining_);
        return outcome;
    }

    /// Decodes every instruction afresh, and sees all that it does.
    [[gnu::flatten, gnu::noinline]] static Outcome runPlain(RunContext& context) {
        Registers registers;
        copyRegisters(context.state.processor.registers, registers);
        Bus<Semantics, Watch::everything> bus{context, registers};
        Outcome outcome{};
        do {
            fetch(bus);
            outcome = Semantics::step(bus, variantOf(bus.instruction(), bus.address()));
        } while (outcome == Outcome::proceed && --bus.remaining_ != 0 && !stopsHere(bus));
        return leave(bus, outcome);
    }

    /// Returns the tag of an instruction that has none, and caches it where that is allowed.
    static Memory::Slot decodeHere(auto& bus, bool isMarked) {
        const Memory::Slot tag =
            Memory::firstOpcodeTag + variantOf(bus.instruction(), bus.address());
        if (!isMarked && bus.slot_ >> Memory::tagShift == Memory::undecodedTag) {
            bus.slots_[bus.pc_] |= tag << Memory::tagShift;
        }
        return tag;
    }

#define STEPLAB_MAX_VARIANTS 160
    static_assert(Semantics::variantCount <= STEPLAB_MAX_VARIANTS);

#ifdef __wasm__
#define STEPLAB_VARIANT(z, n, data)                                               \
    case Memory::firstOpcodeTag + (n):                                            \
        if constexpr ((n) >= Semantics::variantCount)                             \
            __builtin_unreachable();                                              \
        else                                                                      \
            next = Semantics::step(bus, std::integral_constant<unsigned, (n)>{}); \
        break;

    /// Does what the native loop below does. WebAssembly cannot jump to an address, and of the ways
    /// around that, a `switch` in a loop with one entry is the fastest (see docs/performance.md).
    template <Watch watch>
    [[gnu::flatten, gnu::noinline]] static Outcome runCached(RunContext& context) {
        Registers registers;
        copyRegisters(context.state.processor.registers, registers);
        Bus<Semantics, watch> bus{context, registers};
        for (std::size_t tag = fetch(bus);;) {
            if (tag < Memory::firstOpcodeTag) {
                const bool marked = stopsHere(bus);
                if (marked && bus.remaining_ != context.budget) return leave(bus, Outcome::proceed);
                tag = decodeHere(bus, marked);
            }
            for (;; tag = fetch(bus)) {
                Outcome next{};
                switch (tag) {
                    BOOST_PP_REPEAT(STEPLAB_MAX_VARIANTS, STEPLAB_VARIANT, _)
                    default: goto undecoded;
                }
                if (next != Outcome::proceed || --bus.remaining_ == 0) [[unlikely]]
                    return leave(bus, next);
            }
        undecoded:;
        }
    }

    /// Counts the visits of each address. A page waits for every byte, so here all variants
    /// share one copy of `step`.
    [[gnu::flatten, gnu::noinline]] static Outcome runCounting(RunContext& context) {
        Registers registers;
        copyRegisters(context.state.processor.registers, registers);
        Bus<Semantics, Watch::nothing> bus{context, registers};
        std::uint64_t* const visits = context.buffers.visits.data();
        Outcome outcome{};
        do {
            std::size_t tag = fetch(bus);
            if (tag < Memory::firstOpcodeTag) [[unlikely]]
                tag = decodeHere(bus, false);
            ++visits[bus.at_];
            outcome = Semantics::step(bus, static_cast<unsigned>(tag - Memory::firstOpcodeTag));
        } while (outcome == Outcome::proceed && --bus.remaining_ != 0);
        if (outcome != Outcome::proceed && outcome != Outcome::halt) --visits[bus.at_];
        return leave(bus, outcome);
    }
#else
// Each variant ends in its own jump to the next, which the host predicts far better than one shared
// `switch`. That takes a label for each variant, and only the preprocessor can make labels.
#define STEPLAB_VARIANT_ADDRESS(z, n, data) &&variant##n,
#define STEPLAB_VARIANT(z, n, data)                                                           \
    variant##n : if constexpr ((n) < Semantics::variantCount) {                               \
        const Outcome next = Semantics::step(bus, std::integral_constant<unsigned, (n)>{});   \
        if (counts && (next == Outcome::proceed || next == Outcome::halt)) ++visits[bus.at_]; \
        if (next != Outcome::proceed) [[unlikely]]                                            \
            return leave(bus, next);                                                          \
        if (--bus.remaining_ == 0) [[unlikely]]                                               \
            goto stop;                                                                        \
        goto* handlers[fetch(bus)];                                                           \
    }

    /// Trusts the variants that memory has cached. A cell with a stop mark never gets one, so marks
    /// cost nothing until the pc reaches them.
    template <Watch watch, bool counts = false>
    [[gnu::flatten, gnu::noinline]] static Outcome runCached(RunContext& context) {
        static const void* const labels[] = {
            &&undecoded, &&undecoded,
            BOOST_PP_REPEAT(STEPLAB_MAX_VARIANTS, STEPLAB_VARIANT_ADDRESS, _)};
        // Hiding the table's address keeps it in a register. Each variant would otherwise load it
        // anew.
        const void* const* handlers = labels;
        asm("" : "+r"(handlers));

        Registers registers;
        copyRegisters(context.state.processor.registers, registers);
        Bus<Semantics, watch> bus{context, registers};
        std::uint64_t* const visits = counts ? context.buffers.visits.data() : nullptr;
        goto* handlers[fetch(bus)];

    undecoded: {
        const bool marked = stopsHere(bus);
        if (marked && bus.remaining_ != context.budget) goto stop;
        goto* handlers[decodeHere(bus, marked)];
    }
        BOOST_PP_REPEAT(STEPLAB_MAX_VARIANTS, STEPLAB_VARIANT, _)
        __builtin_unreachable();

    stop:
        return leave(bus, Outcome::proceed);
    }

    static Outcome runCounting(RunContext& context) {
        return runCached<Watch::nothing, true>(context);
    }

#undef STEPLAB_VARIANT_ADDRESS
#endif

#undef STEPLAB_VARIANT
#undef STEPLAB_MAX_VARIANTS
};

template <class Semantics>
std::shared_ptr<const Engine> engineOf() {
    return std::make_shared<const Interpreter<Semantics>>();
}

}  // namespace steplab
