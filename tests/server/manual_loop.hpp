#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "server/tasks/task.hpp"

namespace steplab::test {

/// A loop that the test turns, with a clock that moves only when the test says so.
class ManualLoop final : public EventLoop {
public:
    /// A task that is dropped may post another.
    ~ManualLoop() override {
        hold(std::nullopt);
        while (!tasks_.empty() || !timers_.empty()) {
            std::exchange(timers_, {}).clear();
            std::exchange(tasks_, {}).clear();
        }
    }

    void postFor(const std::string& payer, std::function<void()> task) override {
        const std::scoped_lock lock{mutex_};
        if (payer == heldPayer_) return held_.push_back(std::move(task));
        tasks_.push_back(std::move(task));
        posted_.notify_one();
    }
    void after(Clock::duration delay, std::function<void()> task) override {
        timers_.emplace(now_ + delay, std::move(task));
    }
    void runInBackground(const std::string& payer, std::function<void()> work,
                         std::function<void()> done) override {
        post([this, payer, work = std::move(work), done = std::move(done)]() mutable {
            std::exchange(work, nullptr)();
            postFor(payer, std::move(done));
        });
    }
    /// Sliced work gives way after this many rounds.
    static constexpr unsigned roundsPerTurn = 16;
    bool isTurnOver() const override { return ++rounds_ % roundsPerTurn == 0; }
    Clock::time_point now() const override { return now_ += tick; }

    /// How much time each look at the clock takes.
    Clock::duration tick{};

    /// Keeps this payer's tasks back from now on, and lets go of those that were kept.
    void hold(std::optional<std::string> payer) {
        const std::scoped_lock lock{mutex_};
        heldPayer_ = std::move(payer);
        for (auto& task : std::exchange(held_, {})) tasks_.push_back(std::move(task));
    }

    /// Runs the next task. False when none has come within `patience`.
    bool turn(std::chrono::seconds patience = {}) {
        std::unique_lock lock{mutex_};
        if (!posted_.wait_for(lock, patience, [this] { return !tasks_.empty(); })) return false;
        const auto task = std::move(tasks_.front());
        tasks_.pop_front();
        lock.unlock();
        task();
        return true;
    }

    void runUntil(const std::function<bool()>& isDone) {
        while (!isDone()) {
            if (!turn(std::chrono::seconds{120})) throw std::runtime_error{"nothing is happening"};
        }
    }

    /// Calls `request` with a callback, and turns the loop until that has its value.
    template <class T>
    T await(const std::function<void(std::function<void(T)>)>& request) {
        std::optional<T> value;
        request([&value](T given) { value.emplace(std::move(given)); });
        runUntil([&value] { return value.has_value(); });
        return std::move(*value);
    }

    /// Runs a task to its end.
    template <class T>
    T await(Task<T> task) {
        TaskGroup tasks{*this};
        return await<T>([&](auto done) { tasks.spawn({}, std::move(task), done); });
    }

    /// Moves the clock, and runs the timers that were due by then.
    void advance(Clock::duration time) {
        now_ += time;
        while (!timers_.empty() && timers_.begin()->first <= now_) {
            timers_.extract(timers_.begin()).mapped()();
        }
    }

private:
    std::mutex mutex_;
    std::condition_variable posted_;
    std::deque<std::function<void()>> tasks_;
    std::multimap<Clock::time_point, std::function<void()>> timers_;
    std::optional<std::string> heldPayer_;
    std::vector<std::function<void()>> held_;
    mutable unsigned rounds_{};
    mutable Clock::time_point now_{std::chrono::hours{1}};
};

}  // namespace steplab::test
