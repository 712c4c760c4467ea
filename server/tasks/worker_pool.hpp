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
class WorkerPool {
public:
    explicit WorkerPool(unsigned threads);
    /// Waits for the work that has begun, and drops the rest.
    ~WorkerPool();
    WorkerPool(const WorkerPool&) = delete;
    WorkerPool& operator=(const WorkerPool&) = delete;

    /// The work must not throw.
    void submit(const std::string& payer, std::function<void()> work);

private:
    void serve();

    std::mutex mutex_;
    std::condition_variable changed_;
    FairQueue<std::function<void()>> queue_;
    bool isStopping_{};
    std::vector<std::jthread> threads_;
};

}  // namespace steplab
