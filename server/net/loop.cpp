#include "server/net/loop.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <exception>
#include <string>
#include <utility>

#include "server/log.hpp"
#include "server/platform.hpp"
#include "server/tasks/worker_pool.hpp"

namespace steplab::net {
namespace {

/// Ready I/O may keep tasks waiting only this long, so that a flood of requests cannot stop
/// machines.
constexpr std::chrono::milliseconds ioTurn{1};
/// This is about as long as one slice of a running machine.
constexpr std::chrono::microseconds taskTurn{400};
/// Reading the CPU's clock is a system call, so turns that together take less share one reading.
constexpr std::chrono::microseconds measuringPause{100};
/// It takes this many members with long work to keep another waiting. What a worker uses while it
/// works counts against no budget, so there cannot be many more.
constexpr std::size_t maxWorkers = 8;

void awaitSignal(std::shared_ptr<boost::asio::signal_set> signals, std::function<void()> handler) {
    signals->async_wait([signals, handler](boost::system::error_code error, int /*signal*/) {
        if (error) return;
        awaitSignal(signals, handler);
        handler();
    });
}

void logExceptions(const auto& call) {
    try {
        call();
    } catch (const std::exception& error) {
        log::error(std::string{"internal error: "} + error.what());
    }
}

}  // namespace

Loop::Loop() : context_{std::make_unique<boost::asio::io_context>()} {}

/// What is destroyed here may post, and so the members must outlast it.
Loop::~Loop() {
    isClosed_ = true;
    workers_.reset();
    tasks_ = {};
    context_.reset();
}

void Loop::postFor(const std::string& payer, std::function<void()> task) {
    if (std::this_thread::get_id() != thread_) {
        boost::asio::post(*context_, [this, payer, task = std::move(task)]() mutable {
            tasks_.push(payer, std::move(task));
        });
    } else if (!isClosed_) {
        tasks_.push(payer, std::move(task));
    }
}

void Loop::after(Clock::duration delay, std::function<void()> task) {
    if (isClosed_) return;
    auto timer = std::make_shared<boost::asio::steady_timer>(*context_, delay);
    timer->async_wait([timer, task = std::move(task)](boost::system::error_code error) {
        if (!error) task();
    });
}

void Loop::runInBackground(const std::string& payer, std::function<void()> work,
                           std::function<void()> done) {
    if (isClosed_) return;
    if (!workers_) workers_ = std::make_unique<WorkerPool>(maxWorkers);
    workers_->submit(payer,
                     [this, payer, work = std::move(work), done = std::move(done)]() mutable {
                         std::exchange(work, nullptr)();
                         // Nothing that `done` holds may be left to end on this thread.
                         postFor(payer, std::exchange(done, nullptr));
                     });
}

bool Loop::isTurnOver() const {
    return now() - taskStart_ >= taskTurn;
}

EventLoop::TurnCounts Loop::takeTurnCounts() {
    return {std::exchange(counts_.longest, {}), counts_.slow};
}

void Loop::defer(std::function<void()> handler) {
    if (!isClosed_) boost::asio::post(*context_, std::move(handler));
}

void Loop::onSignal(int signal, std::function<void()> handler) {
    awaitSignal(std::make_shared<boost::asio::signal_set>(*context_, signal), std::move(handler));
}

void Loop::runUntil(const std::function<bool()>& isDone) {
    context_->restart();
    const auto keepWaiting = boost::asio::make_work_guard(*context_);
    cpuTime_ = platform::threadCpuTime();
    while (!isDone()) {
        if (!tasks_.hasReady()) runHandler(true);
        const auto end = now() + ioTurn;
        while (runHandler(false) && now() < end) {
        }
        if (tasks_.hasReady()) runTask();
    }
}

bool Loop::runHandler(bool waits) {
    bool hasRun = true;
    logExceptions([&] { hasRun = (waits ? context_->run_one() : context_->poll_one()) != 0; });
    if (hasRun) endTurn({});
    return hasRun;
}

void Loop::runTask() {
    auto taken = tasks_.take();
    taskStart_ = now();
    logExceptions([&] { std::exchange(taken.item, nullptr)(); });
    tasks_.finish(taken.payer, now() - taskStart_);
    endTurn(taken.payer);
}

/// Waiting takes no CPU time, so all that was used since the last turn belongs to this one.
void Loop::endTurn(std::string_view payer) {
    if (const auto time = now(); time - lastMeasured_ >= measuringPause) {
        lastMeasured_ = time;
        const auto before = std::exchange(cpuTime_, platform::threadCpuTime());
        const auto used = std::chrono::duration_cast<std::chrono::microseconds>(cpuTime_ - before);
        counts_.longest = std::max(counts_.longest, used);
        if (used > slowTurn) {
            ++counts_.slow;
            log::warning(fmt::format("a turn of the event loop took {} ms: {}{}{}",
                                     used.count() / 1000, turnName_.empty() ? "I/O" : turnName_,
                                     payer.empty() ? "" : ", for ", payer));
        }
    }
    turnName_.clear();
}

}  // namespace steplab::net
