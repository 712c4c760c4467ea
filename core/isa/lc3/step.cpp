// This is the common part of what lc3.toml and lc3-2e.toml say. Exceptions, interrupts, taking a
// key and most writes to a device are rare, so they are left to the transfers.

#include "core/engine/interpreter.hpp"
#include "core/isa/compiled.hpp"

namespace steplab::lc3 {
namespace {

enum class Edition : std::uint8_t { second, third };

/// The second edition has no `protect`.
enum class Reg { pc, r0, r6 = r0 + 6, r7, psr, savedSp, served, protect };

constexpr Word userStart = 0x3000;
constexpr Word deviceStart = 0xFE00;
constexpr Word kbsr = 0xFE00;
constexpr Word kbdr = 0xFE02;
constexpr Word ddr = 0xFE06;
constexpr Word mappedPsr = 0xFFFC;

constexpr Word userMode = 0x8000;
constexpr Word keyReady = 0x8000;
constexpr Word keyInterrupts = 0x4000;

// clang-format off
enum class Op : std::uint8_t {
    br, brLast = br + 7,  // A branch adds its condition bits.
    add, addImmediate, bitAnd, andImmediate, bitNot, ld, ldi, ldr, lea, st, sti, str,
    jsr, jsrr, ret, jmp, rti, trap, illegal,
    privileged,  // This is any word at an address that user mode may not fetch.
};
// clang-format on

constexpr bool isUserSpace(Word address) {
    return address - userStart < deviceStart - userStart;
}

constexpr Op opOf(Word word) {
    const auto ifBits = [word](Word mask, Word bits, Op op) {
        return (word & mask) == bits ? op : Op::illegal;
    };
    const bool isImmediate = (word & 0x20U) != 0;
    switch (word >> 12U & 0xFU) {
        case 0x0: return static_cast<Op>(word >> 9U & 7U);
        case 0x1: return isImmediate ? Op::addImmediate : ifBits(0x18, 0, Op::add);
        case 0x2: return Op::ld;
        case 0x3: return Op::st;
        case 0x4: return (word & 0x800U) != 0 ? Op::jsr : ifBits(0x63F, 0, Op::jsrr);
        case 0x5: return isImmediate ? Op::andImmediate : ifBits(0x18, 0, Op::bitAnd);
        case 0x6: return Op::ldr;
        case 0x7: return Op::str;
        case 0x8: return ifBits(0xFFF, 0, Op::rti);
        case 0x9: return ifBits(0x3F, 0x3F, Op::bitNot);
        case 0xA: return Op::ldi;
        case 0xB: return Op::sti;
        case 0xC: return (word & 0xFFFU) == 0x1C0 ? Op::ret : ifBits(0xE3F, 0, Op::jmp);
        case 0xE: return Op::lea;
        case 0xF: return ifBits(0xF00, 0, Op::trap);
        default: return Op::illegal;
    }
}

/// Returns N, Z or P for each result. Looking it up takes half the instructions of working it out.
constexpr std::array<std::uint8_t, 0x10000> conditionCodes = [] {
    std::array<std::uint8_t, 0x10000> codes{2};
    for (Word result = 1; result < codes.size(); ++result) codes[result] = result < 0x8000 ? 1 : 4;
    return codes;
}();

template <Edition edition>
struct Semantics {
    using Reg = lc3::Reg;
    static constexpr bool isThird = edition == Edition::third;
    static constexpr std::size_t registerCount = isThird ? 13 : 12;
    static constexpr Word cellCount = 0x10000;
    static constexpr Word cellValues = 0x10000;
    static constexpr unsigned variantCount = static_cast<unsigned>(Op::privileged) + 1;

    static constexpr Word wrap(Reg /*reg*/, Word value) { return value % cellValues; }

    /// Caching the address's side of the boundary spares a user's instructions the check of a
    /// fetch.
    static constexpr unsigned decode(Word word, Word address) {
        return static_cast<unsigned>(isThird && !isUserSpace(address) ? Op::privileged
                                                                      : opOf(word));
    }

    static Outcome step(auto& bus, auto variant) {
        const auto op = static_cast<Op>(unsigned{variant});
        if (op != Op::privileged) return execute(bus, op);
        return isProtected(bus) ? Outcome::unusual : execute(bus, opOf(bus.instruction()));
    }

private:
    static Outcome execute(auto& bus, Op op) {
        const Word word = bus.instruction();
        const auto pc = bus.reg(Reg::pc);
        const auto r7 = bus.reg(Reg::r7);
        const auto psr = bus.reg(Reg::psr);
        const auto first = bus.reg(Reg::r0, word >> 9U & 7U);
        const auto base = bus.reg(Reg::r0, word >> 6U & 7U);
        const auto last = bus.reg(Reg::r0, word & 7U);
        const Word next = bus.address() + 1;
        const auto immediate = [=](unsigned width) { return Word(signExtend(word, width)); };
        const auto call = [&](Word target) {
            r7 = next;
            pc = target;
            bus.called(next, Call::Kind::subroutine, bus.reg(Reg::r6));
        };
        pc = next;

        // clang-format off
        switch (op) {
            case Op::add:          add(bus, first, base, last);                          break;
            case Op::addImmediate: add(bus, first, base, immediate(5));                  break;
            case Op::bitAnd:       setWithCodes(bus, first, base & last);                break;
            case Op::andImmediate: setWithCodes(bus, first, base & immediate(5));        break;
            case Op::bitNot:       setWithCodes(bus, first, ~base);                      break;
            case Op::ld:           return load(bus, first, next + immediate(9));
            case Op::ldr:          return load(bus, first, base + immediate(6));
            case Op::st:           return store(bus, next + immediate(9), first);
            case Op::str:          return store(bus, base + immediate(6), first);
            case Op::ldi:
            case Op::sti: {
                const Word pointer = (next + immediate(9)) % cellCount;
                if (!isPlainToRead(bus, pointer)) return Outcome::unusual;
                const Word address = bus.read(pointer);
                return op == Op::ldi ? load(bus, first, address) : store(bus, address, first);
            }
            case Op::lea:
                if (isThird) first = next + immediate(9);
                else setWithCodes(bus, first, next + immediate(9));
                break;
            case Op::jsr:          call(next + immediate(11));                           break;
            case Op::jsrr:         call(base);                                           break;
            case Op::ret:          pc = r7;    bus.returned();                           break;
            case Op::jmp:          pc = base;  bus.perhapsReturned();                    break;
            case Op::rti:          return returnFromHandler(bus);
            case Op::trap:         return trap(bus, word & 0xFFU, next);
            case Op::illegal:
            case Op::privileged:   return Outcome::unusual;
            default:               if ((psr & static_cast<Word>(op)) != 0) pc = next + immediate(9);
        }
        // clang-format on
        return Outcome::proceed;
    }

    static void setWithCodes(auto& bus, auto target, Word result) {
        const auto psr = bus.reg(Reg::psr);
        target = result;
        psr = (psr & ~7U) | conditionCodes[result % cellValues];
    }

    static void add(auto& bus, auto target, Word left, Word right) {
        bus.overflowIf(sumOverflows(left, right, 16));
        setWithCodes(bus, target, left + right);
    }

    static bool isProtected(auto& bus) {
        if constexpr (isThird)
            return (bus.reg(Reg::psr) & userMode) != 0 && bus.reg(Reg::protect) != 0;
        return false;
    }

    /// Whether reading the cell is allowed, and sets no device off.
    static bool isPlainToRead(auto& bus, Word address) {
        if (isUserSpace(address)) [[likely]]
            return true;
        if (isProtected(bus) || address == kbdr || (isThird && address == mappedPsr)) return false;
        return address != kbsr || (bus.peek(kbsr) & keyReady) != 0 || bus.isKeyboardIdle();
    }

    static Outcome load(auto& bus, auto target, Word address) {
        if (!isPlainToRead(bus, address % cellCount)) return Outcome::unusual;
        setWithCodes(bus, target, bus.read(address));
        return Outcome::proceed;
    }

    static Outcome store(auto& bus, Word address, Word value) {
        address %= cellCount;
        if (isUserSpace(address)) [[likely]] {
            bus.write(address, value);
            return Outcome::proceed;
        }
        if (isProtected(bus) || (address >= deviceStart && address != ddr)) return Outcome::unusual;
        bus.write(address, value);
        if (address == ddr) bus.output((value & 0xFFU) == '\r' ? '\n' : value & 0xFFU);
        return Outcome::proceed;
    }

    /// Whether two cells of a stack, from this one up, are ordinary memory.
    static constexpr bool isPlainFrame(Word top) { return top % cellCount < deviceStart - 1; }

    static void swapStacks(auto& bus) {
        const Word other = bus.reg(Reg::r6);
        bus.reg(Reg::r6) = bus.reg(Reg::savedSp);
        bus.reg(Reg::savedSp) = other;
    }

    static Outcome trap(auto& bus, Word vector, Word next) {
        const auto sp = bus.reg(Reg::r6);
        const auto psr = bus.reg(Reg::psr);
        if constexpr (isThird) {
            const Word status = psr;
            const bool isUser = (status & userMode) != 0;
            if (!isPlainFrame(bus.reg(isUser ? Reg::savedSp : Reg::r6) - 2))
                return Outcome::unusual;
            psr = status & ~userMode;
            if (isUser) swapStacks(bus);
            sp = sp - 2;
            bus.write(sp + 1, status);
            bus.write(sp, next);
        } else {
            bus.reg(Reg::r7) = next;
        }
        bus.reg(Reg::pc) = bus.read(vector);
        bus.called(next, Call::Kind::trap);
        return Outcome::proceed;
    }

    static Outcome returnFromHandler(auto& bus) {
        const auto sp = bus.reg(Reg::r6);
        const auto psr = bus.reg(Reg::psr);
        if ((psr & userMode) != 0 || !isPlainFrame(sp)) return Outcome::unusual;
        bus.reg(Reg::pc) = bus.read(sp);
        psr = bus.read(sp + 1);
        sp = sp + 2;
        if ((psr & userMode) != 0) swapStacks(bus);
        bus.returned();
        if ((bus.peek(kbsr) & keyInterrupts) != 0) bus.mayInterrupt();
        return Outcome::proceed;
    }
};

}  // namespace

std::vector<CompiledEngine> compiledEngines() {
    return {{"lc3", engineOf<Semantics<Edition::third>>()},
            {"lc3-2e", engineOf<Semantics<Edition::second>>()}};
}

}  // namespace steplab::lc3
