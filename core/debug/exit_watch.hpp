#pragma once

#include <optional>

#include "core/assembler/program.hpp"
#include "core/engine/state.hpp"
#include "core/engine/traps.hpp"

namespace steplab {

/// An operating system overwrites registers and prints a banner while it halts the machine. This
/// remembers the processor as the user's program left it, at the instruction with `Flow::exit`.
class ExitWatch {
public:
    /// Makes the engine return before each such instruction of the program in `memory`.
    ExitWatch(const Program& program, Traps& traps, Memory& memory);

    /// Call this when a run begins, and then `look` after each return of the engine.
    void start(const State& state) {
        atExit_.reset();
        look(state);
    }
    void look(const State& state) {
        if (hasExits_) update(state);
    }

    /// It is empty if the machine has halted in another way.
    const std::optional<Processor>& atExit() const { return atExit_; }

private:
    void update(const State& state);

    const Program& program_;
    bool hasExits_{};
    std::optional<Processor> atExit_;
};

/// Whether the instruction there asks the operating system to end the program.
bool isExitAt(const Isa& isa, const Memory& memory, Address address);

}  // namespace steplab
