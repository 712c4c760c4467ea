#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "core/debug/exit_watch.hpp"
#include "core/debug/run_loop.hpp"
#include "core/grading/rule_watch.hpp"

namespace steplab::grading {

/// Runs one program again and again, without history. Starting over costs only as much as the
/// last run wrote.
class Runner {
public:
    /// This is more than any exercise prints, and little enough to keep for a program that never
    /// stops.
    static constexpr std::size_t maxOutput = 65'536;

    /// With a caller, a run counts as halted once the subroutine has returned. A run that breaks a
    /// rule or misses its return ends as a fault.
    explicit Runner(const Program& program, bool ignoresPrivilege = false,
                    const SubroutineCaller* caller = nullptr, const RunRules* rules = nullptr);

    bool isFor(const Program& program, const SubroutineCaller* caller,
               const RunRules* rules) const {
        return program_ == &program && caller_ == caller && rules_ == rules;
    }

    /// The input must outlive the run.
    void start(std::span<const Cell> input, std::span<const Assignment> presets,
               std::uint64_t maxSteps);

    /// Takes what it runs off `budget`. How a run ends does not depend on how it is sliced.
    RunStatus advance(std::int64_t& budget);

    const Program& program() const { return *program_; }
    const State& state() const { return state_; }
    /// These give what the program itself has left behind, before any operating system halted it.
    Word result(Place place) const {
        return exit_.atExit() && !place.isCell() ? exit_.atExit()->registers[place.index]
                                                 : state_.read(place);
    }
    Step lastOwnStep() const { return exit_.atExit() ? exit_.atExit()->step : state_.step(); }
    std::span<const Cell> output() const {
        if (!exit_.atExit()) return output_;
        return wholeOutput().first(
            std::min<std::uint64_t>(exit_.atExit()->outputs, output_.size()));
    }
    /// Only the start of an output that is longer than `maxOutput` is kept.
    std::span<const Cell> wholeOutput() const { return output_; }
    /// These are valid after `RunStatus::fault` and `RunStatus::loop`.
    Fault fault() const { return loop_.buffers.fault; }
    const LoopProof& loop() const { return loop_.proof(); }
    const std::optional<Breach>& breach() const { return breach_; }
    /// The subroutine has halted the machine, or has run on until it came to its caller.
    bool hasMissedReturn() const { return hasMissedReturn_; }

    /// The runs since `forgetExecuted` have executed these of the required instructions.
    RequiredSet executed() const { return watch_ ? watch_->executed() : 0; }
    void forgetExecuted() {
        if (watch_) watch_->forget(state_.memory);
    }

private:
    RunStatus runEngine(std::int64_t& budget);
    RunStatus runWatched(std::int64_t& budget);
    RunStatus judgeCall(RunStatus status);

    const Program* program_;
    const SubroutineCaller* caller_;
    const RunRules* rules_;
    State atEntry_;
    Traps traps_;
    ExitWatch exit_;
    State state_;
    RunLoop loop_;
    std::vector<Cell> output_;
    std::optional<RuleWatch> watch_;
    std::optional<Breach> breach_;
    bool hasMissedReturn_{};
};

}  // namespace steplab::grading
