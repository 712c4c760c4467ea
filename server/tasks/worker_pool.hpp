#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "server/tasks/fair_queue.hpp"

namespace steplab {

/// Threads for work that is too long for the event loop. A payer has only one of them at a time.
/// Some work takes seconds, so a payer who finds them all busy gets a new one, up to a limit.
class WorkerPool {
public:
    explicit WorkerPool(std::size_t maxThreads) : maxThreads_{maxThreads} {}
    /// Waits for the work that has begun, and drops the rest.
    ~WorkerPool();
    WorkerPool(const WorkerPool&) = delete;
    WorkerPool& operator=(const WorkerPool&) = delete;

    /// The work must not throw.
    void submit(const std::string& payer, std::function<void()> work);

private:
    void serve();

    const std::size_t maxThreads_;
    std::mutex mutex_;
    std::condition_variable changed_;
    FairQueue<std::function<void()>> queue_;
    std::size_t busyThreads_{};
    bool isStopping_{};
    std::vector<std::jthread> threads_;
};

}  // namespace steplab
