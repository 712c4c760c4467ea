#include "server/tasks/worker_pool.hpp"

#include "server/platform.hpp"

namespace steplab {

WorkerPool::~WorkerPool() {
    {
        const std::scoped_lock lock{mutex_};
        isStopping_ = true;
    }
    changed_.notify_all();
}

void WorkerPool::submit(const std::string& payer, std::function<void()> work) {
    {
        const std::scoped_lock lock{mutex_};
        queue_.push(payer, std::move(work));
        const std::size_t wanted = std::min(busyThreads_ + queue_.readyCount(), maxThreads_);
        if (threads_.size() < wanted) threads_.emplace_back([this] { serve(); });
    }
    changed_.notify_one();
}

void WorkerPool::serve() {
    platform::lowerThreadPriority(platform::Priority::belowEventLoop);
    std::unique_lock lock{mutex_};
    while (true) {
        changed_.wait(lock, [this] { return isStopping_ || queue_.hasReady(); });
        if (isStopping_) return;
        auto [payer, work] = queue_.take();
        if (queue_.hasReady()) changed_.notify_one();
        ++busyThreads_;
        lock.unlock();
        const auto start = std::chrono::steady_clock::now();
        std::exchange(work, nullptr)();
        const auto cost = std::chrono::steady_clock::now() - start;
        lock.lock();
        --busyThreads_;
        queue_.finish(payer, cost);
    }
}

}  // namespace steplab
