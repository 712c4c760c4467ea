#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/debug/exit_watch.hpp"
#include "core/debug/run_loop.hpp"

namespace steplab::grading {

/// Runs one program again and again, without history. Starting over costs only as much as the
/// last run wrote.
class Runner {
public:
    /// This is more than any exercise prints, and little enough to keep for a program that never
    /// stops.
    static constexpr std::size_t maxOutput = 65'536;

    explicit Runner(const Program& program, bool ignoresPrivilege = false);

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

private:
    const Program* program_;
    State atEntry_;
    Traps traps_;
    ExitWatch exit_;
    State state_;
    RunLoop loop_;
    std::vector<Cell> output_;
};

}  // namespace steplab::grading
