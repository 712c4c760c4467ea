#include "server/net/loop.hpp"

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <exception>
#include <string>
#include <utility>

#include "server/log.hpp"

namespace steplab::net {
namespace {

/// Ready I/O may keep tasks waiting only this long, so that a flood of requests cannot stop
/// machines.
constexpr std::chrono::milliseconds ioTurn{1};

void awaitSignal(std::shared_ptr<boost::asio::signal_set> signals, std::function<void()> handler) {
    signals->async_wait([signals, handler](boost::system::error_code error, int /*signal*/) {
        if (error) return;
        awaitSignal(signals, handler);
        handler();
    });
}

}  // namespace

Loop::Loop() : context_{std::make_unique<boost::asio::io_context>()} {}

Loop::~Loop() = default;

void Loop::post(std::function<void()> task) {
    defer([this, task = std::move(task)]() mutable { tasks_.push_back(std::move(task)); });
}

void Loop::after(Clock::duration delay, std::function<void()> task) {
    auto timer = std::make_shared<boost::asio::steady_timer>(*context_, delay);
    timer->async_wait([timer, task = std::move(task)](boost::system::error_code error) {
        if (!error) task();
    });
}

void Loop::runInBackground(std::function<void()> work, std::function<void()> done) {
    if (!worker_) worker_ = std::make_unique<boost::asio::thread_pool>(1);
    boost::asio::post(*worker_, [this, work = std::move(work), done = std::move(done)]() mutable {
        std::exchange(work, nullptr)();
        // Nothing that `done` holds may be left to end on this thread.
        defer(std::exchange(done, nullptr));
    });
}

void Loop::defer(std::function<void()> handler) {
    boost::asio::post(*context_, std::move(handler));
}

void Loop::onSignal(int signal, std::function<void()> handler) {
    awaitSignal(std::make_shared<boost::asio::signal_set>(*context_, signal), std::move(handler));
}

void Loop::runUntil(const std::function<bool()>& isDone) {
    context_->restart();
    const auto keepWaiting = boost::asio::make_work_guard(*context_);
    while (!isDone()) {
        try {
            turn();
        } catch (const std::exception& error) {
            log::error(std::string{"internal error: "} + error.what());
        }
    }
}

void Loop::turn() {
    if (tasks_.empty()) context_->run_one();
    const auto end = now() + ioTurn;
    while (context_->poll_one() != 0 && now() < end) {
    }
    // What these tasks post reaches the queue through the context, and so waits for the next turn.
    while (!tasks_.empty()) {
        const auto task = std::move(tasks_.front());
        tasks_.pop_front();
        task();
    }
}

}  // namespace steplab::net
