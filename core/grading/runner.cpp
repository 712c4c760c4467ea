#include "core/grading/runner.hpp"

#include <algorithm>

#include "core/debug/setup.hpp"

namespace steplab::grading {
namespace {

// A long run is searched for a loop each time it has become four times as long, for a sixteenth of
// its length. That costs an honest program under a tenth, and a short one nothing.
constexpr std::uint64_t firstCheckpoint = 1U << 20U;
constexpr std::uint64_t checkpointGrowth = 4;
constexpr std::uint64_t searchShare = 16;

/// Finds a small loop under the tightest step limit.
constexpr std::uint64_t shortestSearch = 4096;
/// A search is not sliced. This lets a 16-bit counter come round in a loop of eight instructions.
constexpr std::uint64_t longestSearch = 1U << 19U;

State decodedEntry(const Program& program) {
    State state = initialState(program);
    program.isa->engine->decode(state.memory);
    // Leaves no page dirty, so that only those which a run writes are copied.
    state.capture();
    return state;
}

}  // namespace

Runner::Runner(const Program& program)
    : program_{&program}, atEntry_{decodedEntry(program)}, state_{atEntry_} {}

void Runner::start(std::span<const Cell> input, std::span<const Assignment> presets,
                   std::uint64_t maxSteps) {
    state_.memory.revertTo(atEntry_.memory);
    state_.processor = atEntry_.processor;
    state_.stack.calls.clear();
    state_.stack.forgotten = 0;
    for (const Assignment& preset : presets) state_.write(preset);
    buffers_.input = input;
    output_.clear();
    maxSteps_ = maxSteps;
    checkpoint_ = std::min(firstCheckpoint, maxSteps);
}

Runner::Status Runner::advance(std::int64_t& budget) {
    while (budget > 0) {
        const Step before = state_.step();
        const auto steps = std::min(checkpoint_ - before.value, static_cast<std::uint64_t>(budget));
        const Outcome outcome = program_->isa->engine->run(state_, *noTraps_, steps, buffers_);
        budget -= static_cast<std::int64_t>(state_.step() - before);
        if (output_.size() <= maxOutput) {
            for (const Cell value : buffers_.output) output_.push_back(value);
        }

        if (outcome == Outcome::halt) return Status::halted;
        if (outcome == Outcome::fault) return Status::fault;
        if (outcome == Outcome::input) return Status::wantsInput;
        if (state_.step().value == checkpoint_) {
            if (const Status status = atCheckpoint(budget); status != Status::running)
                return status;
        }
    }
    return Status::running;
}

Runner::Status Runner::atCheckpoint(std::int64_t& budget) {
    const bool isAtLimit = checkpoint_ == maxSteps_;
    const std::uint64_t search = std::clamp(isAtLimit ? maxSteps_ : checkpoint_ / searchShare,
                                            shortestSearch, longestSearch);
    loop_ = proveLoop(*program_->isa, state_, search);
    budget -= static_cast<std::int64_t>(search);
    checkpoint_ = std::min(checkpoint_ * checkpointGrowth, maxSteps_);
    if (loop_) return Status::loop;
    return isAtLimit ? Status::stepLimit : Status::running;
}

}  // namespace steplab::grading
