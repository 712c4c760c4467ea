#include <cstdlib>

#include "core/engine/interpreter.hpp"
#include "core/isa/vole/vole.hpp"

namespace steplab::vole {
namespace {

// clang-format off
enum class Op {
    unused, load, loadImmediate, store, move, addInteger, addFloat, bitOr,
    bitAnd, bitXor, rotate, jumpEqual, halt, d, e, f,
};
// clang-format on

/// A byte is a sign, 3 exponent bits and 4 mantissa bits. This returns its value in 256ths.
constexpr int floatValue(Word byte) {
    const auto magnitude = static_cast<int>((byte & 0xFU) << (byte >> 4U & 7U));
    return (byte & 0x80U) != 0 ? -magnitude : magnitude;
}

Word addFloats(auto& bus, Word left, Word right) {
    const int sum = floatValue(left) + floatValue(right);
    const Word sign = sum < 0 ? 0x80 : 0;
    auto mantissa = static_cast<Word>(std::abs(sum));
    Word exponent = 0;
    for (; mantissa > 0xF; ++exponent) mantissa >>= 1U;
    bus.overflowIf(exponent > 7);
    return exponent > 7 ? sign | 0x7FU : sign | exponent << 4U | mantissa;
}

constexpr Word rotateRight(Word byte, Word places) {
    return (byte << 8U | byte) >> places % 8;
}

/// The result is empty if the dialect has the opcode.
constexpr std::string_view whyUndefined(Dialect dialect, Op op) {
    if (op == Op::unused) return "opcode 0 is no instruction of vole, vole-simpsim or vole-cairo";
    if (dialect == Dialect::simpsim) return {};
    if (op == Op::d && dialect == Dialect::textbook) {
        return "opcode D is only in the dialects vole-simpsim and vole-cairo";
    }
    if (op == Op::e) return "opcode E is only in the dialect vole-simpsim";
    if (op == Op::f) return "opcode F is only in the dialect vole-simpsim";
    return {};
}

template <Dialect dialect>
struct Semantics {
    using Reg = vole::Reg;
    static constexpr std::size_t registerCount = 18;
    static constexpr Word cellCount = 0x100;
    static constexpr Word cellValues = 0x100;

    static constexpr Word wrap(Reg reg, Word value) {
        return reg == Reg::ir ? value : value % cellValues;
    }

    /// A variant is an opcode. `B0XY` has one of its own, since it always jumps.
    static constexpr unsigned plainJump = 16;
    static constexpr unsigned variantCount = 17;
    static constexpr unsigned decode(Word byte) { return byte == 0xB0 ? plainJump : byte >> 4U; }

    static Outcome step(auto& bus, auto variant) {
        const Op op = variant == plainJump ? Op::jumpEqual : static_cast<Op>(+variant);
        if (const auto why = whyUndefined(dialect, op); !why.empty()) return bus.fault(why);

        const auto pc = bus.reg(Reg::pc);
        const auto reg = [&bus](Word number) -> Word { return bus.reg(Reg::r0, number); };
        const auto set = [&](Word number, Word value) {
            bus.reg(Reg::r0, number) = value;
            if (dialect == Dialect::simpsim && number == 0xF) bus.output(reg(number));
        };

        const Word xy = bus.nextCell();
        const Word r = variant == plainJump ? 0 : bus.instruction() & 0xFU;
        const Word s = xy >> 4U & 0xFU;
        const Word t = xy & 0xFU;
        bus.reg(Reg::ir) = bus.instruction() << 8U | xy;
        pc = pc + 2;

        // clang-format off
        switch (op) {
            case Op::load:          set(r, bus.read(xy));                              break;
            case Op::loadImmediate: set(r, xy);                                        break;
            case Op::store:         bus.write(xy, reg(r));
                                    if (dialect == Dialect::cairo && xy == 0) bus.output(reg(r));
                                    break;
            case Op::move:          set(t, reg(s));                                    break;
            case Op::addInteger:    bus.overflowIf(sumOverflows(reg(s), reg(t), 8));
                                    set(r, reg(s) + reg(t));                           break;
            case Op::addFloat:      set(r, addFloats(bus, reg(s), reg(t)));            break;
            case Op::bitOr:         set(r, reg(s) | reg(t));                           break;
            case Op::bitAnd:        set(r, reg(s) & reg(t));                           break;
            case Op::bitXor:        set(r, reg(s) ^ reg(t));                           break;
            case Op::rotate:        set(r, rotateRight(reg(r), t));                    break;
            case Op::jumpEqual:     if (reg(r) == reg(0)) pc = xy;                     break;
            case Op::halt:          return Outcome::halt;
            case Op::d:             if (dialect == Dialect::simpsim) set(s, bus.read(reg(t)));
                                    else if (signExtend(reg(r), 8) > signExtend(reg(0), 8)) pc = xy;
                                    break;
            case Op::e:             bus.write(reg(t), reg(s));                         break;
            case Op::f:             if (reg(r) <= reg(0)) pc = xy;                     break;
            case Op::unused:                                                           break;
        }
        // clang-format on
        return Outcome::proceed;
    }
};

}  // namespace

const Engine& engine(Dialect dialect) {
    if (dialect == Dialect::simpsim) return engineOf<Semantics<Dialect::simpsim>>();
    if (dialect == Dialect::cairo) return engineOf<Semantics<Dialect::cairo>>();
    return engineOf<Semantics<Dialect::textbook>>();
}

}  // namespace steplab::vole
