#include "server/grading/grading_pool.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "server/platform.hpp"

namespace steplab {
namespace {

/// An owner's turn, and each slice of it, is about a millisecond of instructions.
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

double GradingPool::progressOf(const std::string& owner) const {
    const std::scoped_lock lock{mutex_};
    const auto found = std::ranges::find(owners_, owner, &OwnerQueue::name);
    if (found == owners_.end() || !found->jobs.front().job) return 0;
    return found->jobs.front().job->progress();
}

void GradingPool::work() {
    if (options_.isBackground) platform::lowerThreadPriority(platform::Priority::lowest);
    std::unique_lock lock{mutex_};
    while (!isStopping_) {
        std::optional<Task> task = findTask();
        if (!task) {
            changed_.wait(lock);
            continue;
        }
        // Another thread may find a task too.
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
        // A failure such as running out of memory must cost only this job.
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
        queued.error =
            Error{fmt::format("{} after {} instructions in all", givenUp, options_.maxWork)};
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

GradingPool::JobRequest answerKeyRequest(std::function<Result<grading::Exercise>()> load,
                                         std::function<void(Result<AnswerKeyPtr>)> reply) {
    const auto loaded = std::make_shared<Result<grading::Exercise>>();
    auto prepare = [loaded, load = std::move(load)] {
        *loaded = load();
        return *loaded ? grading::referenceJob(**loaded) : grading::GradingJob{};
    };
    auto finish = [loaded, reply = std::move(reply)](Result<grading::GradingJob> done) {
        if (!*loaded) return reply(fail(loaded->error()));
        if (!done) return reply(fail(done.error()));
        Result<grading::AnswerKey> key =
            grading::makeAnswerKey({loaded, &**loaded}, std::move(*done));
        if (!key) return reply(fail(key.error()));
        reply(std::make_shared<const grading::AnswerKey>(std::move(*key)));
    };
    return {std::move(prepare), std::move(finish)};
}

GradingPool::JobRequest submissionRequest(AnswerKeyPtr key,
                                          std::function<grading::Submission()> load,
                                          std::function<void(Result<grading::Report>)> reply) {
    const auto loaded = std::make_shared<std::optional<grading::Submission>>();
    auto prepare = [key, loaded, load = std::move(load)] {
        return grading::submissionJob(*key, loaded->emplace(load()));
    };
    auto finish = [key = std::move(key), loaded,
                   reply = std::move(reply)](Result<grading::GradingJob> done) {
        if (!done) return reply(fail(done.error()));
        reply(grading::makeReport(*key->exercise, **loaded, std::move(*done)));
    };
    return {std::move(prepare), std::move(finish)};
}

}  // namespace steplab
