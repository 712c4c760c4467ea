#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/state.hpp"

namespace steplab {

/// Registers and memory came back to what they were, with no input in between.
struct LoopProof {
    std::uint64_t period{};
    std::vector<Address> instructions;  ///< The loop's instructions, by address.
};

/// Tells a beginner of the loop, with its lines and its period.
std::string describeLoop(const Program& program, const LoopProof& proof);

/// A program that counts while it waits would have gone round its cycle until the key came. This
/// turns any clock into a number of steps for the key to be late by, so that the count varies.
std::uint64_t hesitation(std::uint64_t waitingCycle, std::uint64_t clock);

class Machine;

/// Where a run stands each time that the engine has returned.
enum class RunStatus : std::uint8_t { running, halted, fault, wantsInput, loop, stepLimit };

/// Runs a guest forwards and proves its endless loops. The debugger, `steplab run` and the grader
/// all run programs with it, so they agree about how a run ends.
///
/// A loop is proven by Brent's method: the state is compared with a reference, which moves up at
/// doubling distances. Comparing at every visit to the reference's pc would cost most of the speed,
/// so that goes on only for a while after each move, which catches short cycles. Comparing at whole
/// multiples of 65,536 steps catches the cycles of counters that wrap.
///
/// The same proof finds a program that waits for a key: it is in a cycle in which it looks at the
/// keyboard. That search begins at the first look that finds no key, whatever the limits say.
class RunLoop {
public:
    static constexpr std::uint64_t never = std::numeric_limits<std::uint64_t>::max();

    /// The steps count from the call of `start`.
    struct Limits {
        /// The search for loops begins with a snapshot, which a run that ends sooner is spared.
        std::uint64_t provesLoopsAfter{};
        std::uint64_t maxSteps = never;
        /// Someone may yet type, so a program that prints while it polls goes on running.
        bool isLive{};
    };

    /// Runs a machine, which keeps the history and supplies the input.
    RunLoop(Machine& machine, Traps& traps);
    /// Runs a bare state, whose input is that of `buffers`.
    RunLoop(const Isa& isa, State& state, Traps& traps);
    ~RunLoop() { dropReference(); }
    RunLoop(const RunLoop&) = delete;
    RunLoop& operator=(const RunLoop&) = delete;

    /// Call this before the first `run`, and again when anything else has changed the state.
    void start(Limits limits);
    /// Calls the engine once, for at most `budget` instructions. How a run ends does not depend on
    /// the budgets.
    RunStatus run(std::uint64_t budget);
    /// Runs one instruction, and records all of its effects.
    RunStatus trace();

    /// Whether a snapshot has been taken of the state since `start`.
    bool hasCaptured() const { return hasCaptured_; }
    /// Whether the program has found the keyboard empty since `start`.
    bool hasPolled() const { return hasPolled_; }

    /// This is valid after `RunStatus::loop`.
    const LoopProof& proof() const { return proof_; }

    /// After `RunStatus::wantsInput`, a program that polls repeats after this many steps.
    std::uint64_t waitingCycle() const { return waitingCycle_; }
    std::uint64_t hesitation(std::uint64_t clock) const {
        return steplab::hesitation(waitingCycle_, clock);
    }

    /// What the latest call of the engine emitted and noticed.
    RunBuffers buffers;

private:
    RunStatus advance(std::uint64_t budget, bool traces);
    std::uint64_t stepsToNextCheck() const;
    bool beginsToPoll();
    RunStatus searchForCycle();
    std::optional<RunStatus> judgeCycle(std::uint64_t distance);
    RunStatus judgeAtLimit();
    void moveReference(std::uint64_t window);
    void dropReference();

    const Isa& isa_;
    State& state_;
    Traps& traps_;
    Machine* machine_{};

    Limits limits_;
    std::uint64_t firstCheck_{};  ///< The search for loops begins at this step.
    Step lastChange_;             ///< Until here an edit or a key in history may yet end a cycle.
    std::uint64_t lastStep_{};
    std::uint64_t inputs_{};  ///< So many values had been consumed when the engine last returned.
    /// The keyboard was last found empty when this many values had been consumed.
    std::optional<std::uint64_t> polledAt_;
    std::uint64_t waitingCycle_{};
    std::optional<Snapshot> reference_;
    std::uint64_t window_{};  ///< The reference moves after this many steps.
    std::uint64_t visitsLeft_{};
    bool hasCaptured_{};
    bool hasPolled_{};
    LoopProof proof_;
};

}  // namespace steplab
