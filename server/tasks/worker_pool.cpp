#include "server/tasks/worker_pool.hpp"

namespace steplab {

WorkerPool::WorkerPool(unsigned threads) {
    while (threads_.size() < threads) threads_.emplace_back([this] { serve(); });
}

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
    }
    changed_.notify_one();
}

void WorkerPool::serve() {
    std::unique_lock lock{mutex_};
    while (true) {
        changed_.wait(lock, [this] { return isStopping_ || queue_.hasReady(); });
        if (isStopping_) return;
        auto [payer, work] = queue_.take();
        if (queue_.hasReady()) changed_.notify_one();
        lock.unlock();
        const auto start = std::chrono::steady_clock::now();
        std::exchange(work, nullptr)();
        const auto cost = std::chrono::steady_clock::now() - start;
        lock.lock();
        queue_.finish(payer, cost);
    }
}

}  // namespace steplab
