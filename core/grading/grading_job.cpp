#include "core/grading/grading_job.hpp"

#include <algorithm>

namespace steplab::grading {

void GradingJob::add(PreparedCase prepared) {
    Search search{.endBlock = prepared.blockCount()};
    if (!prepared.expected) search.finished.recorded.resize(search.endBlock);
    if (prepared.rules) search.executed.resize(search.endBlock);
    search.prepared = std::make_unique<const PreparedCase>(std::move(prepared));
    totalBlocks_ += search.endBlock;
    searches_.push_back(std::move(search));
}

void GradingJob::add(CaseResult result) {
    searches_.push_back({.finished = {.result = std::move(result)}});
    skipFinishedSearches();
}

std::unique_ptr<Block> GradingJob::take() {
    std::unique_ptr<Block> block;
    if (!paused_.empty()) {
        block = std::move(paused_.front());
        paused_.pop_front();
    } else if (current_ < searches_.size()) {
        if (spare_.empty()) spare_.push_back(std::make_unique<Block>());
        block = std::move(spare_.back());
        spare_.pop_back();
        Search& search = searches_[current_];
        block->assign(*search.prepared, search.nextBlock++);
        skipFinishedSearches();
    }
    if (block) ++taken_;
    return block;
}

void GradingJob::giveBack(std::unique_ptr<Block> block) {
    --taken_;
    Search& search = searchOf(*block);
    const bool isWanted = block->index() < search.endBlock;
    if (isWanted && !block->isDone()) {
        paused_.push_back(std::move(block));
        return;
    }

    if (isWanted) {
        search.mostSteps = std::max(search.mostSteps, block->mostSteps());
        if (search.prepared->rules) search.executed[block->index()] = block->executed();
    }
    if (isWanted && block->failure()) {
        search.finished.result = *block->failure();
        if (search.nextBlock < search.endBlock) {
            finishedBlocks_ += search.endBlock - search.nextBlock;
        }
        search.endBlock = block->index();
        skipFinishedSearches();
    } else if (isWanted && !search.prepared->expected) {
        BlockAnswers& answers = search.finished.recorded[block->index()];
        answers = block->takeAnswers();
        answers.shrink_to_fit();
    }
    ++finishedBlocks_;
    spare_.push_back(std::move(block));
}

double GradingJob::progress() const {
    if (totalBlocks_ == 0) return 1;
    return static_cast<double>(finishedBlocks_) / static_cast<double>(totalBlocks_);
}

std::vector<GradingJob::FinishedCase> GradingJob::finishedCases() && {
    std::vector<FinishedCase> finishedCases;
    finishedCases.reserve(searches_.size());
    for (Search& search : searches_) {
        FinishedCase& finished = finishedCases.emplace_back(std::move(search.finished));
        if (search.prepared && finished.result.passed()) finished.result.steps = search.mostSteps;
        // Whether a block after the failure was run depends on the threads.
        for (std::size_t block = 0; block < search.executed.size() && block <= search.endBlock;
             ++block) {
            finished.executed |= search.executed[block];
        }
    }
    return finishedCases;
}

/// Blocks are handed out in order, so a block's search is the current one or shortly before it.
GradingJob::Search& GradingJob::searchOf(const Block& block) {
    std::size_t index = std::min(current_, searches_.size() - 1);
    while (searches_[index].prepared.get() != &block.prepared()) --index;
    return searches_[index];
}

void GradingJob::skipFinishedSearches() {
    while (current_ < searches_.size() &&
           searches_[current_].nextBlock >= searches_[current_].endBlock) {
        ++current_;
    }
}

}  // namespace steplab::grading
