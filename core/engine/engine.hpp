#pragma once

// An `Engine` executes one ISA's instructions on a `State`, until its budget of instructions is
// spent or one of the `Traps` springs. It knows nothing of history or of clients: `RunLoop` and
// `Timeline` in core/debug call it. interpreter.hpp makes an engine from an ISA's `step` function,
// which touches the guest only through a `Bus`. core/isa/described makes one from its transfers.

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/engine/state.hpp"
#include "core/engine/traps.hpp"

namespace steplab {

/// One read or write by an instruction. Fetches are not among them.
struct Access {
    Place place;
    bool isWrite{};
    bool wasSet{};  ///< Whether anything had set the place before.
    Word before{};
    Word after{};
};

/// What the engine noticed about the last instruction that it ran.
struct Effects {
    Address instruction;           ///< It is valid unless the effects are empty.
    std::vector<Access> accesses;  ///< These are the watched ones, or all of them in a trace.
    bool overflowed{};
    /// It closed this call without going back to it, and that is watched.
    std::optional<Call> abandonedCall;
    /// The step took this one of the ISA's exceptions or interrupts in place of an instruction.
    std::optional<std::uint8_t> exception;

    bool isEmpty() const { return accesses.empty() && !overflowed && !abandonedCall && !exception; }
    void clear() {
        accesses.clear();
        overflowed = false;
        abandonedCall.reset();
        exception.reset();
    }
};

/// Why the engine returned.
enum class Outcome : std::uint8_t {
    proceed,  ///< The budget is spent, a trap sprang, or the output or surcharge is full.
    halt,
    fault,  ///< The instruction at the pc cannot execute, and changed nothing.
    input,  ///< The instruction at the pc wants input that is not there, and changed nothing.
    /// A compiled `step` leaves the instruction at the pc to its transfers. Only the engine that
    /// has those transfers sees this.
    unusual,
};

/// Why an instruction cannot execute.
struct Fault {
    enum class Kind : std::uint8_t { instruction, arithmetic };

    /// It completes "cannot execute: ...", and lives as long as the ISA. It is empty for a word
    /// that no row of the table matches.
    std::string_view why;
    Kind kind{};
};

/// A key that was typed while the machine ran. It and all input after it were not there before.
struct Arrival {
    std::uint64_t input{};  ///< This many values of input come before it.
    Step step;

    bool operator==(const Arrival&) const = default;
};

/// Keys that are queued, and were not typed one by one, interrupt a program only at the multiples
/// of this step, so that it has time for each. A prime keeps it out of phase with any short loop.
inline constexpr std::uint64_t queuedKeyInterval = 1009;

/// What goes into one call of the engine and what comes out. Reuse it to avoid allocation.
struct RunBuffers {
    /// This bounds the time and memory of one call in a program that does nothing but print.
    static constexpr std::size_t maxOutput = 1024;
    /// A call returns once its surcharge has reached this.
    static constexpr std::uint64_t maxSurcharge = 65'536;

    std::span<const Cell> input;  ///< What the guest has yet to consume; the engine advances it.
    std::span<const Arrival> arrivals;  ///< These values of the input may interrupt at once.
    /// Looking at an empty keyboard gives `Outcome::input`, since the caller may have more keys.
    bool waitsAtEmptyKeyboard{};
    /// The guest was ready for a key and got none. The engine returns when it sets this, and when
    /// the guest takes a key. Only the caller clears it.
    bool foundNoKey{};
    /// If this has a count for each cell, `run` adds one at the address of each instruction that
    /// finishes. Its traps must then watch nothing.
    std::span<std::uint64_t> visits;
    std::vector<Cell> output;  ///< What this call emitted.
    Effects effects;
    Fault fault;  ///< It is valid after `Outcome::fault`.
    /// Budgets count the instructions of a compiled engine. On any other, this call took as long as
    /// this many of those beyond its own, and whoever bounds time must count them too.
    std::uint64_t surcharge{};
};

/// Work that is not sliced and was meant to take `steps` gives up at this total surcharge.
constexpr std::uint64_t surchargeLimit(std::uint64_t steps) {
    constexpr std::uint64_t usualPerStep = 4;
    return usualPerStep * steps + 64 * RunBuffers::maxSurcharge;
}

/// Executes one ISA. It has no state of its own, so threads share it.
class Engine {
public:
    virtual ~Engine() = default;

    /// Runs at most `budget` instructions. A trap on the first of them does not spring, so the
    /// caller looks at the marks of the pc after every return.
    virtual Outcome run(State& state, const Traps& traps, std::uint64_t budget,
                        RunBuffers& buffers) const = 0;

    /// Runs one instruction and records all of its effects.
    virtual Outcome trace(State& state, RunBuffers& buffers) const = 0;

    /// Decodes every set cell in advance, so that copies of this memory need not do it as they run.
    virtual void decode(Memory& memory) const = 0;
};

}  // namespace steplab
