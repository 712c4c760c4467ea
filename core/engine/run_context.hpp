#pragma once

#include <array>

#include "core/engine/engine.hpp"

namespace steplab {

/// The data of one call of an engine, apart from what it keeps in host registers.
///
/// The interpreter's loop calls no function, since even a rare call costs it the registers that the
/// guest's live in. What it cannot do with a few stores it notes here, and it returns to have
/// `flush` do it.
class RunContext {
public:
    /// An access, as it is known when it happens.
    struct Note {
        Place::Kind kind;
        bool isWrite;
        Word index;
        Memory::Slot before;
        Word after;
    };

    /// A change to the call stack that is more than moving its top.
    enum class Deferred : std::uint8_t { nothing, call, certainReturn, possibleReturn };

    RunContext(State& running, const Traps& armed, RunBuffers& shared, bool tracesAll);

    /// Does what the loop has left to do. Returns false if the engine's caller must see the result.
    bool flush();
    /// Hands the call stack and the output over. Nothing runs after this.
    void finish();

    State& state;
    const Traps& traps;
    RunBuffers& buffers;
    const bool tracing;

    /// The loop may run this many instructions, and lowers the number when it returns early. As an
    /// argument it would hold a host register for the whole run.
    std::uint64_t budget{};
    Word instruction{};  ///< The address of the last instruction that ran.

    // The arrays are left uninitialised: a short run must not pay for clearing them.
    std::size_t noteCount{};
    std::array<Note, 24> notes;  ///< No instruction makes this many accesses.
    std::size_t outputCount{};
    std::array<Cell, RunBuffers::maxOutput> output;

    Call* bottom{};
    Call* floor{};  ///< Closing a call below this springs the depth trap.
    Call* top{};    ///< It points just past the newest call.
    Call* ceiling{};
    Deferred deferred{};
    Call deferredCall;
    bool handsBack{};  ///< The engine's caller must see the state after the last instruction.

private:
    void borrowStack(std::size_t room);
    void returnStack();
};

}  // namespace steplab
