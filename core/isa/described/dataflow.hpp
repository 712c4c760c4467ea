#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/engine/state.hpp"
#include "core/isa/isa.hpp"

namespace steplab::described {

/// A routine is a list of these operations. `a`, `b` and `c` are an operation's inputs.
enum class OpKind : std::uint8_t {
    // These compute a value.
    copy,
    add,
    subtract,
    multiply,
    divide,
    remainder,
    bitAnd,
    bitOr,
    bitXor,
    shiftLeft,
    shiftRight,
    equal,
    notEqual,
    less,
    atMost,
    select,  ///< `c ? a : b`
    modulo,  ///< It wraps `a` to a range that is not one of bits.
    load,
    // These are guards. Each may leave the instruction to `execute`, before it has changed
    // anything.
    leave,
    leaveIf,
    leaveIfEqual,
    leaveIfReadWatched,
    leaveIfWriteWatched,
    // These change the state.
    store,    ///< `M[a] ← b`
    storeIf,  ///< `if c then M[a] ← b`
    move,
    moveTwo,
    call,
    certainReturn,
    possibleReturn,
    visit,  ///< It counts the instruction in `RunBuffers::visits`.
    nothing,
    // These go on at the instruction at `c`. One that is conditional comes just before the last.
    jump,
    jumpIfEqual,
    jumpIfNotEqual,
    jumpIfLess,
    jumpIfAtMost,
};
inline constexpr unsigned opKindCount = static_cast<unsigned>(OpKind::jumpIfAtMost) + 1;

/// The traps that decide how an instruction is folded.
struct Watched {
    bool cells{};
    bool overflow{};
    std::uint32_t registers{};
    bool visits{};

    bool operator==(const Watched&) const = default;
};

/// A value is one number that an instruction reads or computes. It never changes.
struct Value {
    using Id = std::uint32_t;
    enum class Source : std::uint8_t { constant, reg, op };

    Source source{};
    OpKind op{};
    std::array<Id, 3> inputs{};  ///< Those that the operation does not have are the constant 0.
    std::optional<Range> wrap;   ///< The operation's result is wrapped to this range.
    /// It is known to lie between these, which are equal for a constant.
    std::int64_t least{};
    std::int64_t most{};
};

/// One instruction at one address, with its operands filled in and its constants folded. It has no
/// order and no branches: all of its values come from the state before it.
struct Dataflow {
    struct Effect {
        OpKind op{};
        std::array<Value::Id, 3> inputs{};
    };

    /// Value n is register n as the instruction finds it, and the one after those is the constant
    /// 0.
    std::vector<Value> values;
    static constexpr Value::Id zero = maxRegisters;

    bool isAlwaysLeft{};  ///< A guard always springs, so nothing else here counts.
    bool countsVisits{};
    std::vector<Effect> guards;
    std::vector<Effect> stores;
    std::array<Value::Id, maxRegisters> registers{};  ///< They end with these values.
    std::optional<Effect> stackChange;
    /// Bit n is 1 if every instruction sets register n before it reads it, as a fetch sets its own.
    std::uint32_t overwritten{};
};

/// Finds the registers that every fetch overwrites before anything reads them.
std::uint32_t overwrittenByFetch(const Isa& isa);

/// Folds the instruction at `address`. Whatever is rare gets a guard and no more: a fault, a halt,
/// the console, a hook and anything that is watched.
void fold(const Isa& isa, const Memory& memory, Address address, Watched watched, Dataflow& flow);

}  // namespace steplab::described
