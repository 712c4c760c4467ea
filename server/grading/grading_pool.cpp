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

void GradingPool::submit(const std::string& owner, Job job) {
    const std::scoped_lock lock{mutex_};
    auto found = std::ranges::find(owners_, owner, &Owner::name);
    if (found == owners_.end()) found = owners_.insert(found, Owner{owner});
    found->entries.push_back({std::move(job)});
    changed_.notify_one();
}

double GradingPool::progress() const {
    const std::scoped_lock lock{mutex_};
    auto jobs = static_cast<double>(finished_);
    for (const Owner& owner : owners_) {
        for (const Entry& entry : owner.entries) {
            if (!entry.isStarted) break;
            if (entry.gradingJob) jobs += entry.gradingJob->progress();
        }
    }
    return jobs;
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

        Entry& entry = *task->entry;
        ++entry.workers;
        perform(*task, lock);
        if (--entry.workers == 0 && (entry.error || entry.gradingJob->isDone()))
            retire(*task, lock);
    }
}

/// It passes over only jobs that other threads are busy with, so the search is short.
std::optional<GradingPool::Task> GradingPool::findTask() {
    for (auto owner = owners_.begin(); owner != owners_.end(); ++owner) {
        for (auto entry = owner->entries.begin(); entry != owner->entries.end(); ++entry) {
            if (!std::exchange(entry->isStarted, true)) return Task{owner, entry};
            if (!entry->gradingJob || entry->error) continue;
            if (auto block = entry->gradingJob->take()) return Task{owner, entry, std::move(block)};
        }
    }
    return std::nullopt;
}

void GradingPool::perform(Task& task, std::unique_lock<std::mutex>& lock) {
    Entry& entry = *task.entry;
    std::optional<grading::GradingJob> prepared;
    std::optional<Error> error;
    std::uint64_t work = gradingTurn;
    lock.unlock();
    try {
        if (task.block) {
            work = task.block->advance(gradingTurn);
        } else {
            prepared = entry.job.prepare();
        }
    } catch (const std::exception& exception) {
        // Such as running out of memory. It must cost only this job.
        error = Error{fmt::format("grading failed: {}", exception.what())};
    }
    lock.lock();

    if (error) {
        entry.error = std::move(error);
    } else if (task.block) {
        entry.gradingJob->giveBack(std::move(task.block));
    } else {
        entry.gradingJob = std::move(prepared);
    }
    entry.work += work;
    if (entry.work > options_.maxWork) {
        entry.error = Error{
            fmt::format("grading was given up after {} instructions in all", options_.maxWork)};
    }
    task.owner->workInTurn += work;
    if (task.owner->workInTurn >= gradingTurn) {
        task.owner->workInTurn = 0;
        owners_.splice(owners_.end(), owners_, task.owner);
    }
}

void GradingPool::retire(const Task& task, std::unique_lock<std::mutex>& lock) {
    std::list<Entry> retired;
    retired.splice(retired.end(), task.owner->entries, task.entry);
    if (task.owner->entries.empty()) owners_.erase(task.owner);
    ++finished_;

    lock.unlock();
    Entry& entry = retired.front();
    if (entry.error) {
        entry.job.finish(fail(*entry.error));
    } else {
        entry.job.finish(std::move(*entry.gradingJob));
    }
    retired.clear();
    lock.lock();
}

}  // namespace steplab
