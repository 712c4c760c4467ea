#pragma once

// This folder answers questions about a run. Nothing is logged while a program runs, so each answer
// comes from a `Replay` of history on a spare state. A *search* is made from a machine and its
// `Question`, and works one slice at a time: the debugger drives it as a `Query`.
//
//   why.hpp          the chain of instructions that made a value, or the branch that led here
//   writes.hpp       every write to a place
//   visits.hpp       when one line ran, and how often each did
//   landmarks.hpp    where the input, the output, the edits and the bookmarks are
//   trace_table.hpp  chosen places after each instruction, transfer or visit

#include <array>

#include "core/debug/machine.hpp"
#include "core/isa/transfers/execution.hpp"

namespace steplab {

/// A slice has this much time left, in instructions. Its last piece of work may overdraw it.
using TimeLeft = std::int64_t;

/// One step of history, with all that it read and wrote.
struct TracedStep {
    Step step;  ///< This is the first step that has its results.
    Address address;
    Address caller;               ///< It differs from `address` while the operating system runs.
    std::array<Cell, 2> cells{};  ///< These were at the address.
    std::uint64_t inputsBefore{};
    std::uint64_t depth{};  ///< This many calls were open before it.
    std::uint64_t callerDepth{};
    Address next;          ///< The pc went here, unless an edit then moved it.
    bool returnsAstray{};  ///< It is a return, to where no open call would go on.
    Execution execution{.listsReads = true};
};

/// Runs a machine's history on a state of its own. The machine may move meanwhile, but not change
/// its past.
class Replay {
public:
    /// It begins at the machine's step.
    explicit Replay(const Machine& machine) : machine_{machine}, state_{machine.state()} {}

    State& state() { return state_; }
    const State& state() const { return state_; }
    Step step() const { return state_.step(); }
    /// An imported history may fail to replay. It then counts as having reached every step.
    bool hasReached(Step end) const { return isStuck_ || step() >= end; }
    /// Says how far it has come from the start of history to `end`, from 0 to 1.
    double progressTo(Step end) const;

    void restore(const Snapshot& snapshot);
    /// Goes to the latest snapshot at or before a step.
    void rewindFor(Step target) { restore(machine_.timeline().snapshotFor(target)); }

    /// Calls the engine once. It returns at `end`, at a trap or an edit, or with the budget spent.
    void run(Step end, const Traps& traps, TimeLeft& budget);
    /// Works out the next step without taking it.
    void look(TracedStep& traced, TimeLeft& budget);
    /// Takes the next step, and has all of its effects.
    void takeStep(TimeLeft& budget);

    /// What the latest call of the engine emitted and noticed.
    RunBuffers buffers;

private:
    void spend(Step before, TimeLeft& budget);

    const Machine& machine_;
    State state_;
    bool isStuck_{};
};

/// Cuts history into equal parts, which are about as many as a drawing of it has room for.
class HistoryParts {
public:
    static constexpr std::uint64_t count = 256;

    explicit HistoryParts(const Timeline& timeline)
        : start_{timeline.start()}, width_{(timeline.end() - start_) / count + 1} {}

    std::uint64_t of(Step step) const { return (step - start_) / width_; }
    Step lastStepOf(std::uint64_t part) const { return start_ + ((part + 1) * width_ - 1); }

private:
    Step start_;
    std::uint64_t width_;
};

/// Gives the step in history that is nearest to the one asked for, or else the machine's own.
Step stepInHistory(const Machine& machine, std::optional<Step> asked);
/// Does the same, but gives the end of history if no step is asked for.
Step lastAskedStep(const Machine& machine, std::optional<Step> asked);

}  // namespace steplab
