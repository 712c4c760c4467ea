#pragma once

#include <span>
#include <vector>

#include "core/debug/loop_proof.hpp"
#include "core/engine/engine.hpp"

namespace steplab::grading {

/// Runs one program again and again, without history. Starting over costs only as much as the
/// last run wrote.
class Runner {
public:
    enum class Status : std::uint8_t { running, halted, fault, wantsInput, loop, stepLimit };

    /// More than any exercise prints, and little enough to keep for a program that never stops.
    static constexpr std::size_t maxOutput = 65'536;

    explicit Runner(const Program& program);

    /// The input must outlive the run.
    void start(std::span<const Cell> input, std::span<const Assignment> presets,
               std::uint64_t maxSteps);

    /// Takes what it runs off `budget`. How a run ends does not depend on how it is sliced.
    Status advance(std::int64_t& budget);

    const Program& program() const { return *program_; }
    const State& state() const { return state_; }
    /// Only its start, once that is longer than `maxOutput`.
    std::span<const Cell> output() const { return output_; }
    /// After `Status::fault` and `Status::loop`.
    Fault fault() const { return buffers_.fault; }
    const LoopProof& loop() const { return *loop_; }

private:
    Status atCheckpoint(std::int64_t& budget);

    const Program* program_;
    const State atEntry_;
    State state_;
    const Traps* noTraps_ = &Traps::none();
    RunBuffers buffers_;
    std::vector<Cell> output_;
    std::uint64_t maxSteps_{};
    std::uint64_t checkpoint_{};  ///< The step at which to look for a loop next.
    std::optional<LoopProof> loop_;
};

}  // namespace steplab::grading
