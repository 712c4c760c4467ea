#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "core/grading/block.hpp"

namespace steplab::grading {

/// The search for the first failure of each of some trials, cut up so that threads can share it.
/// Whatever the order in which blocks finish, the findings are the same.
///
/// A worker takes a block, advances it, and gives it back. Only `Block::advance` may overlap with
/// other calls.
class GradingJob {
public:
    struct FinishedCase {
        CaseResult result;
        Answers recorded;  ///< Of a reference.
    };

    void add(PreparedCase prepared);
    /// For a case that is decided without running anything.
    void add(CaseResult result);

    /// Null when all that is left to do has been taken.
    std::unique_ptr<Block> take();
    void giveBack(std::unique_ptr<Block> block);

    bool isDone() const { return taken_ == 0 && paused_.empty() && current_ == searches_.size(); }
    /// From 0 to 1.
    double progress() const;

    /// In the order of `add`, once it is done.
    std::vector<FinishedCase> finishedCases() &&;

private:
    struct Search {
        std::unique_ptr<const PreparedCase> prepared;
        std::uint64_t nextBlock{};
        std::uint64_t endBlock{};  ///< Comes down to the first block known to fail.
        FinishedCase finished;
    };

    Search& searchOf(const Block& block);
    void skipFinishedSearches();

    std::vector<Search> searches_;
    std::size_t current_{};  ///< The first search with a block that has not been handed out.
    std::size_t taken_{};
    std::deque<std::unique_ptr<Block>> paused_;
    std::vector<std::unique_ptr<Block>> spare_;
    std::uint64_t totalBlocks_{};
    std::uint64_t finishedBlocks_{};
};

}  // namespace steplab::grading
