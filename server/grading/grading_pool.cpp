#include "server/grading/grading_pool.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "server/platform.hpp"

namespace steplab {
namespace {

/// About a millisecond of instructions: the length of a turn, and of a slice.
constexpr std::uint64_t gradingTurn = 1U << 19U;

}  // namespace

GradingPool::GradingPool(Options options) : options_{options} {
    for (unsigned count = 0; count < options.threads; ++count) {
        threads_.emplace_back([this] { work(); });
    }
}

GradingPool::~GradingPool() {
    {
        const std::scoped_lock lock{mutex_};
        isStopping_ = true;
    }
    changed_.notify_all();
}

void GradingPool::submit(const std::string& owner, JobRequest request) {
    const std::scoped_lock lock{mutex_};
    auto found = std::ranges::find(owners_, owner, &OwnerQueue::name);
    if (found == owners_.end()) found = owners_.insert(found, OwnerQueue{owner});
    found->jobs.push_back({std::move(request)});
    changed_.notify_one();
}

double GradingPool::progress() const {
    const std::scoped_lock lock{mutex_};
    auto count = static_cast<double>(finished_);
    for (const OwnerQueue& owner : owners_) {
        for (const QueuedJob& queued : owner.jobs) {
            if (!queued.isStarted) break;
            if (queued.job) count += queued.job->progress();
        }
    }
    return count;
}

void GradingPool::work() {
    if (options_.isBackground) platform::lowerThreadPriority();
    std::unique_lock lock{mutex_};
    while (!isStopping_) {
        std::optional<Task> task = findTask();
        if (!task) {
            changed_.wait(lock);
            continue;
        }
        // There may be more where this came from.
        changed_.notify_one();

        QueuedJob& queued = *task->queued;
        ++queued.workers;
        perform(*task, lock);
        if (--queued.workers == 0 && (queued.error || queued.job->isDone())) retire(*task, lock);
    }
}

/// It passes over only jobs that other threads are busy with, so the search is short.
std::optional<GradingPool::Task> GradingPool::findTask() {
    for (auto owner = owners_.begin(); owner != owners_.end(); ++owner) {
        for (auto queued = owner->jobs.begin(); queued != owner->jobs.end(); ++queued) {
            if (!std::exchange(queued->isStarted, true)) return Task{owner, queued};
            if (!queued->job || queued->error) continue;
            if (auto block = queued->job->take()) return Task{owner, queued, std::move(block)};
        }
    }
    return std::nullopt;
}

void GradingPool::perform(Task& task, std::unique_lock<std::mutex>& lock) {
    QueuedJob& queued = *task.queued;
    std::optional<grading::GradingJob> prepared;
    std::optional<Error> error;
    std::uint64_t work = gradingTurn;
    lock.unlock();
    try {
        if (task.block) {
            work = task.block->advance(gradingTurn);
        } else {
            prepared = queued.request.prepare();
        }
    } catch (const std::exception& exception) {
        // Such as running out of memory. It must cost only this job.
        error = Error{fmt::format("grading failed: {}", exception.what())};
    }
    lock.lock();

    if (error) {
        queued.error = std::move(error);
    } else if (task.block) {
        queued.job->giveBack(std::move(task.block));
    } else {
        queued.job = std::move(prepared);
    }
    queued.work += work;
    if (queued.work > options_.maxWork) {
        queued.error = Error{
            fmt::format("grading was given up after {} instructions in all", options_.maxWork)};
    }
    task.owner->workInTurn += work;
    if (task.owner->workInTurn >= gradingTurn) {
        task.owner->workInTurn = 0;
        owners_.splice(owners_.end(), owners_, task.owner);
    }
}

void GradingPool::retire(const Task& task, std::unique_lock<std::mutex>& lock) {
    std::list<QueuedJob> retired;
    retired.splice(retired.end(), task.owner->jobs, task.queued);
    if (task.owner->jobs.empty()) owners_.erase(task.owner);
    ++finished_;

    lock.unlock();
    QueuedJob& queued = retired.front();
    if (queued.error) {
        queued.request.finish(fail(*queued.error));
    } else {
        queued.request.finish(std::move(*queued.job));
    }
    retired.clear();
    lock.lock();
}

}  // namespace steplab
