#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "core/grading/block.hpp"

namespace steplab::grading {

/// Searches each of its cases for the first run that fails, in blocks that threads can share. The
/// results do not depend on the order in which the blocks finish.
///
/// A worker takes a block, advances it, and gives it back. Only `Block::advance` may overlap with
/// other calls.
class GradingJob {
public:
    struct FinishedCase {
        CaseResult result;
        Answers recorded;        ///< Only a reference records answers.
        RequiredSet executed{};  ///< It comes from the runs up to the first that failed.
    };

    void add(PreparedCase prepared);
    /// Adds a case that is decided without running anything.
    void add(CaseResult result);

    /// Returns null when all the remaining blocks have been taken.
    std::unique_ptr<Block> take();
    void giveBack(std::unique_ptr<Block> block);

    bool isDone() const { return taken_ == 0 && paused_.empty() && current_ == searches_.size(); }
    /// The result is from 0 to 1.
    double progress() const;

    /// Once the job is done, this gives the cases in the order in which they were added.
    std::vector<FinishedCase> finishedCases() &&;

private:
    struct Search {
        std::unique_ptr<const PreparedCase> prepared;
        std::uint64_t nextBlock{};
        std::uint64_t endBlock{};  ///< It is lowered to the first block that is known to fail.
        FinishedCase finished;
        std::uint64_t mostSteps{};
        std::vector<RequiredSet> executed;  ///< Under rules, there is one for each block.
    };

    Search& searchOf(const Block& block);
    void skipFinishedSearches();

    std::vector<Search> searches_;
    std::size_t current_{};  ///< This is the first search with a block still to hand out.
    std::size_t taken_{};
    std::deque<std::unique_ptr<Block>> paused_;
    std::vector<std::unique_ptr<Block>> spare_;
    std::uint64_t totalBlocks_{};
    std::uint64_t finishedBlocks_{};
};

}  // namespace steplab::grading
