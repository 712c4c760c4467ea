#pragma once

#include <bit>
#include <utility>

#include "core/engine/run_context.hpp"

namespace steplab {

/// How closely a bus looks at what instructions do. Each level is compiled on its own.
enum class Watch : std::uint8_t { nothing, cells, everything };

/// A register as a variable: it reads as a `Word`, and an assignment keeps what fits.
template <class Bus>
class RegisterRef {
public:
    RegisterRef(Bus& bus, std::size_t index) : bus_{bus}, index_{index} {}
    RegisterRef(const RegisterRef&) = default;

    operator Word() const { return bus_.readRegister(index_); }
    // NOLINTBEGIN(bugprone-unhandled-self-assignment): `mov r0, r0` is a write like any other
    void operator=(Word value) const { bus_.writeRegister(index_, value); }
    void operator=(const RegisterRef& other) const { *this = Word{other}; }
    // NOLINTEND(bugprone-unhandled-self-assignment)

private:
    Bus& bus_;
    /// GCC keeps a `const` object in memory, and the bus with it, unless a member is mutable.
    mutable std::size_t index_;
};

/// All that an ISA's `step` can touch. Addresses and values wrap to the ISA's ranges.
///
/// A bus is a local of the interpreter and is inlined whole, so its members are host registers.
template <class Semantics, Watch watch>
class Bus {
public:
    using Reg = typename Semantics::Reg;
    /// The registers are not part of the bus, because an ISA that indexes them would drag the whole
    /// bus into host memory.
    using Registers = std::array<Word, Semantics::registerCount>;

    RegisterRef<Bus> reg(Reg name, std::size_t offset = 0) {
        return {*this, static_cast<std::size_t>(name) + offset};
    }
    /// Returns the first `count` registers, for a structured binding.
    template <std::size_t count>
    auto registers() {
        return [this]<std::size_t... index>(std::index_sequence<index...>) {
            return std::array{RegisterRef<Bus>{*this, index}...};
        }(std::make_index_sequence<count>{});
    }

    /// These give the instruction's address, its first cell, and the cell after that.
    Word address() const { return static_cast<Word>(at_); }
    Word instruction() const { return cellIn(slot_); }
    Word nextCell() const {
        // The host predicts this branch, whereas wrapping the address would delay every jump.
        if (at_ == Semantics::cellCount - 1) [[unlikely]]
            return cellIn(slots_[0]);
        return cellIn(slots_[at_ + 1]);
    }

    Word read(Word address) {
        address %= Semantics::cellCount;
        const Memory::Slot slot = slots_[address];
        if (watches(address, Traps::anyRead)) [[unlikely]] {
            note({Place::Kind::cell, false, address, slot, cellIn(slot)});
        }
        return cellIn(slot);
    }

    void write(Word address, Word value) {
        address %= Semantics::cellCount;
        value %= Semantics::cellValues;
        if (watches(address, Traps::anyWrite)) [[unlikely]] {
            note({Place::Kind::cell, true, address, slots_[address], value});
        }
        slots_[address] = value;
        dirty_[address / Page::size] = 1;
    }

    /// Looks at a cell as the machine's own wiring does, which no watchpoint sees.
    Word peek(Word address) const { return cellIn(slots_[address % Semantics::cellCount]); }

    /// Whether a look at the keyboard would find nothing, and tell the caller nothing new.
    bool isKeyboardIdle() const {
        const RunBuffers& buffers = context_.buffers;
        return buffers.foundNoKey && buffers.input.empty() && !buffers.waitsAtEmptyKeyboard;
    }

    /// Says that an interrupt may be due after this instruction.
    void mayInterrupt() { handBack(); }

    bool hasInput() const { return !context_.buffers.input.empty(); }
    Word input() {
        auto& input = context_.buffers.input;
        ++context_.state.processor.inputs;
        if (watch != Watch::nothing && context_.traps.watchesConsole) handBack();
        return std::exchange(input, input.subspan(1)).front();
    }
    /// An instruction may call this at most once.
    void output(Word value) {
        context_.output[context_.outputCount++] = static_cast<Cell>(value);
        if (watch != Watch::nothing && context_.traps.watchesConsole) handBack();
        if (context_.outputCount == RunBuffers::maxOutput) [[unlikely]]
            returnAfterThis();
    }

    /// Says that this instruction has called the subroutine that the pc now points at.
    void called(Word returnAddress, Call::Kind kind = {}, Word stackPointer = 0) {
        // The call is built where it belongs, since a copy would pass through host memory.
        const bool hasRoom = context_.top != context_.ceiling;
        Call& call = __builtin_expect(hasRoom, true) ? *context_.top++ : context_.deferredCall;
        call = {.site = Address{address()},
                .returnAddress = Address{returnAddress % Semantics::cellCount},
                .entry = Address{pc()},
                .kind = kind,
                .detail = static_cast<Cell>(stackPointer)};
        if (!hasRoom) [[unlikely]]
            defer(RunContext::Deferred::call);
    }

    /// Says that this instruction has returned to the pc.
    void returned() {
        if (!closeNewestCall()) [[unlikely]]
            defer(RunContext::Deferred::certainReturn);
    }
    /// Says that this jump is a return if it lands where an open call returns to.
    void perhapsReturned() {
        if (!closeNewestCall() && context_.top != context_.bottom) [[unlikely]] {
            defer(RunContext::Deferred::possibleReturn);
        }
    }

    void overflowIf(bool overflowed) {
        if (watch == Watch::everything && overflowed &&
            (context_.tracing || context_.traps.watchesOverflow)) {
            context_.buffers.effects.overflowed = true;
            returnAfterThis();
        }
    }

    /// Says that the word is no instruction.
    Outcome undefined() { return fault({}); }
    Outcome fault(std::string_view why, Fault::Kind kind = Fault::Kind::instruction) {
        context_.buffers.fault = {why, kind};
        return Outcome::fault;
    }

private:
    template <class>
    friend class Interpreter;
    friend class RegisterRef<Bus>;

    Bus(RunContext& context, Registers& registers)
        : context_{context},
          registers_{registers},
          slots_{context.state.memory.slots()},
          dirty_{context.state.memory.dirtyPages()},
          marks_{context.traps.marks.data()},
          watchedRegisters_{context.tracing ? ~0U : context.traps.watchedRegisters},
          remaining_{static_cast<std::size_t>(context.budget)},
          pc_{context.state.pc().value} {}

    static Word cellIn(std::size_t slot) { return slot % std::bit_ceil(Semantics::cellValues); }

    Word pc() const { return static_cast<Word>(pc_); }

    Word readRegister(std::size_t index) const {
        if (index == pcPlace.index) return pc();
        return registers_[index];
    }

    void writeRegister(std::size_t index, Word value) {
        value = Semantics::wrap(static_cast<Reg>(index), value);
        if (watch == Watch::everything && (watchedRegisters_ >> index & 1U) != 0) [[unlikely]] {
            note({Place::Kind::reg, true, static_cast<Word>(index), readRegister(index), value});
        }
        if (index == pcPlace.index) {
            // This keeps a guest's branch a host branch. As a conditional move it would make the
            // next fetch wait for the condition, where the host could have predicted it.
            asm volatile("" : "+r"(value));
            pc_ = value;
        } else {
            registers_[index] = value;
        }
    }

    bool watches(Word address, Traps::Mark access) const {
        if (watch == Watch::nothing) return false;
        return (marks_[address] & access) != 0 || (watch == Watch::everything && context_.tracing);
    }

    bool closeNewestCall() {
        Call*& top = context_.top;
        if (top == context_.floor) [[unlikely]]
            return false;
        // The call's copy of the address is ready long before the guest has loaded its own, so the
        // next fetch uses it. Hiding it keeps the compiler from seeing that the two are equal.
        Word expected = top[-1].returnAddress.value;
        asm volatile("" : "+r"(expected));
        if (top[-1].returnAddress.value != pc()) [[unlikely]]
            return false;
        pc_ = expected;
        --top;
        return true;
    }

    void note(RunContext::Note access) {
        context_.notes[context_.noteCount++] = access;
        returnAfterThis();
    }

    void handBack() {
        context_.handsBack = true;
        returnAfterThis();
    }

    void defer(RunContext::Deferred change) {
        context_.deferred = change;
        returnAfterThis();
    }

    /// Ends the loop through the budget check, which every instruction has anyway.
    void returnAfterThis() {
        context_.instruction = address();
        context_.budget -= remaining_ - 1;
        remaining_ = 1;
    }

    RunContext& context_;
    Registers& registers_;
    Memory::Slot* slots_;
    std::uint8_t* dirty_;
    const std::uint8_t* marks_;
    std::uint32_t watchedRegisters_;
    // These are as wide as a host index, since widening them would cost in every instruction.
    std::size_t remaining_;
    std::size_t pc_;
    std::size_t at_{};
    std::size_t slot_{};
};

/// Whether `left + right` left the two's complement range of `width` bits.
constexpr bool sumOverflows(Word left, Word right, unsigned width) {
    const Word sum = left + right;
    return (((left ^ sum) & (right ^ sum)) >> (width - 1) & 1U) != 0;
}

constexpr bool differenceOverflows(Word left, Word right, unsigned width) {
    return sumOverflows(left - right, right, width);
}

/// The low `width` bits as a two's complement number.
constexpr std::int32_t signExtend(Word value, unsigned width) {
    return static_cast<std::int32_t>(value << (32 - width)) >> (32 - width);
}

}  // namespace steplab
