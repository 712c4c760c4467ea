#pragma once

#include <condition_variable>
#include <functional>
#include <limits>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "core/grading/grading_job.hpp"
#include "core/grading/submission.hpp"

namespace steplab {

/// Threads that work through grading jobs. Owners take turns of equal length, so one who asks for
/// much delays no one else by more than their share. One owner's jobs start in order.
class GradingPool {
public:
    struct Options {
        unsigned threads = 1;
        bool isBackground{};  ///< Every other thread goes first.
        /// A job is given up after this many instructions.
        std::uint64_t maxWork = std::numeric_limits<std::uint64_t>::max();
    };

    /// Both functions are called on the pool's threads, and keep alive all that the job needs.
    struct JobRequest {
        std::function<grading::GradingJob()> prepare;
        /// It gets an error if the job was given up.
        std::function<void(Result<grading::GradingJob> done)> finish;
    };

    /// The error of a job that has passed `maxWork` starts thus. Any other may not happen again.
    static constexpr std::string_view givenUp = "grading was given up";

    explicit GradingPool(Options options);
    /// Drops the jobs that are not finished.
    ~GradingPool();
    GradingPool(const GradingPool&) = delete;
    GradingPool& operator=(const GradingPool&) = delete;

    void submit(const std::string& owner, JobRequest request);

    /// Says how many jobs have finished, with a fraction for each that is under way.
    double progress() const;
    /// Says how far an owner's first job has come, from 0 to 1.
    double progressOf(const std::string& owner) const;

private:
    struct QueuedJob {
        JobRequest request;
        bool isStarted{};
        std::optional<grading::GradingJob> job;
        std::uint64_t work{};
        unsigned workers{};
        std::optional<Error> error;
    };
    struct OwnerQueue {
        std::string name;
        std::list<QueuedJob> jobs;
        std::uint64_t workInTurn{};
    };
    /// One thread's next piece of work is to prepare the job, or to advance one of its blocks.
    struct Task {
        std::list<OwnerQueue>::iterator owner;
        std::list<QueuedJob>::iterator queued;
        std::unique_ptr<grading::Block> block;
    };

    void work();
    std::optional<Task> findTask();
    void perform(Task& task, std::unique_lock<std::mutex>& lock);
    void retire(const Task& task, std::unique_lock<std::mutex>& lock);

    const Options options_;
    mutable std::mutex mutex_;
    std::condition_variable changed_;
    std::list<OwnerQueue> owners_;  ///< It is the first one's turn.
    std::size_t finished_{};
    bool isStopping_{};
    std::vector<std::jthread> threads_;
};

using AnswerKeyPtr = std::shared_ptr<const grading::AnswerKey>;

// The two kinds of work that a pool is given. All of their functions run on its threads.

GradingPool::JobRequest answerKeyRequest(std::function<Result<grading::Exercise>()> load,
                                         std::function<void(Result<AnswerKeyPtr>)> reply);

GradingPool::JobRequest submissionRequest(AnswerKeyPtr key,
                                          std::function<grading::Submission()> load,
                                          std::function<void(Result<grading::Report>)> reply);

}  // namespace steplab
