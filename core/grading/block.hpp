#pragma once

#include <optional>
#include <span>

#include "core/grading/prepared_case.hpp"
#include "core/grading/runner.hpp"

namespace steplab::grading {

/// A block does consecutive runs of one case, in order, up to the first failure. It shares no
/// mutable data, so any one thread may advance it.
class Block {
public:
    /// Starts on another block of runs. The loaded program is kept if the case has the same one.
    void assign(const PreparedCase& prepared, std::uint64_t index);

    /// Works for about `budget` instructions, and returns how much of the budget it used.
    std::uint64_t advance(std::uint64_t budget);

    const PreparedCase& prepared() const { return *prepared_; }
    std::uint64_t index() const { return index_; }
    bool isDone() const { return run_ == end_ || failure_; }
    const std::optional<CaseResult>& failure() const { return failure_; }
    /// These tell of the runs that it has done.
    std::uint64_t mostSteps() const { return mostSteps_; }
    RequiredSet executed() const { return runner_->executed(); }
    /// Only a reference's block records answers.
    BlockAnswers takeAnswers() { return std::move(recorded_); }

private:
    void load();
    void nameHaltingDialect();
    void startRun();
    bool recordAnswer();
    bool matchesAnswer();

    const PreparedCase* prepared_{};
    std::uint64_t index_{};
    std::uint64_t run_{};
    std::uint64_t end_{};
    std::uint64_t mostSteps_{};
    bool isLoaded_{};
    std::optional<Runner> runner_;

    Combinations::Values values_;
    std::vector<Word> moduli_;  ///< Adding its modulus makes a negative value unsigned.
    std::vector<Cell> input_;
    std::vector<Assignment> presets_;

    std::span<const Word> expected_;  ///< It begins with the current run's answer.
    BlockAnswers recorded_;
    std::size_t maxRecorded_{};
    std::optional<CaseResult> failure_;
};

/// Says what a run should have done and what it did. `expected` begins with that run's answer.
CaseResult describeFailure(const PreparedCase& prepared, std::uint64_t run, const Runner& runner,
                           RunStatus status, std::span<const Word> expected);

}  // namespace steplab::grading
