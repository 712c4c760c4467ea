#pragma once

#include <optional>

#include "core/grading/prepared_case.hpp"
#include "core/grading/runner.hpp"

namespace steplab::grading {

/// A stretch of a case's runs, done in order up to the first failure. It shares nothing that
/// changes, so any one thread may advance it.
class Block {
public:
    /// Begins anew. The loaded program is kept when the case has the same one.
    void assign(const PreparedCase& prepared, std::uint64_t index);

    /// Works for about as long as `budget` instructions take, and returns how much that was.
    std::uint64_t advance(std::uint64_t budget);

    const PreparedCase& prepared() const { return *prepared_; }
    std::uint64_t index() const { return index_; }
    bool isDone() const { return run_ == end_ || failure_; }
    const std::optional<CaseResult>& failure() const { return failure_; }
    /// Of a reference.
    BlockAnswers takeAnswers() { return std::move(recorded_); }

private:
    void load();
    void startRun();
    bool recordAnswer();
    bool matchesAnswer();

    const PreparedCase* prepared_{};
    std::uint64_t index_{};
    std::uint64_t run_{};
    std::uint64_t end_{};
    bool isLoaded_{};
    std::optional<Runner> runner_;

    Combinations::Values values_;
    std::vector<Word> moduli_;  ///< For each of the values, what makes a negative one unsigned.
    std::vector<Cell> input_;
    std::vector<Assignment> presets_;

    std::span<const Word> expected_;  ///< From the current run on.
    BlockAnswers recorded_;
    std::size_t maxRecorded_{};
    std::optional<CaseResult> failure_;
};

}  // namespace steplab::grading
