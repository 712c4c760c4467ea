#include "server/host/scheduler.hpp"

#include <exception>

namespace steplab {
namespace {

/// This keeps a class that steps without pause from starving the programs that run.
constexpr unsigned maxWokenInARow = 8;

template <class T>
T takeFront(std::deque<T>& queue) {
    T front = std::move(queue.front());
    queue.pop_front();
    return front;
}

}  // namespace

void Scheduler::wake(const std::shared_ptr<Runnable>& runnable) {
    if (runnable->isScheduled_) return;
    runnable->isScheduled_ = true;
    justWoken_.push_back(runnable);
    postTurn();
}

std::size_t Scheduler::scheduledCount() const {
    std::size_t count = justWoken_.size();
    for (const auto& [group, queue] : groups_) count += queue.size();
    return count;
}

void Scheduler::postTurn() {
    if (isPosted_ || (justWoken_.empty() && turnOrder_.empty())) return;
    isPosted_ = true;
    post([this] { takeTurn(); });
}

void Scheduler::takeTurn() {
    isPosted_ = false;
    if (const std::shared_ptr<Runnable> runnable = next().lock()) {
        if (runnable->hasWork()) {
            ++slicesRun_;
            try {
                runnable->runSlice();
            } catch (const std::exception& error) {
                runnable->abortWork(error.what());
            }
        }
        runnable->isScheduled_ = runnable->hasWork();
        if (runnable->isScheduled_) {
            auto& queue = groups_[runnable->group_];
            if (queue.empty()) turnOrder_.push_back(runnable->group_);
            queue.push_back(runnable);
        }
    }
    postTurn();
}

std::weak_ptr<Runnable> Scheduler::next() {
    if (!justWoken_.empty() && (turnOrder_.empty() || wokenInARow_ < maxWokenInARow)) {
        wokenInARow_ = turnOrder_.empty() ? 0 : wokenInARow_ + 1;
        return takeFront(justWoken_);
    }
    wokenInARow_ = 0;
    const auto group = groups_.find(takeFront(turnOrder_));
    std::weak_ptr<Runnable> runnable = takeFront(group->second);
    if (group->second.empty()) {
        groups_.erase(group);
    } else {
        turnOrder_.push_back(group->first);
    }
    return runnable;
}

}  // namespace steplab
