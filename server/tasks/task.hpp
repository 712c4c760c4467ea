#pragma once

// All that waits in the daemon is a `Task`, which is an Asio coroutine on the event loop. Each runs
// in the `TaskGroup` of its owner, and is never resumed once that owner has ended, so it may use
// `this` freely. A task's own variables last until whatever it waits for has let go of it, so work
// on another thread may refer to them.
//
// GCC 12 destroys a braced value or a lambda twice if it is made inside a `co_await` expression.
// Give such a value a name first, unless it is a lambda that captures only by reference.

// Boost 1.81 needs this first.
#include <utility>
// The rest may come in any order.
#include <boost/asio/awaitable.hpp>
#include <boost/asio/execution/blocking.hpp>
#include <boost/asio/this_coro.hpp>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>

#include "protocols/worker.hpp"
#include "server/event_loop.hpp"
#include "server/refusal.hpp"

namespace steplab {

/// Says for whom a task runs, and what the log calls it.
struct Activity {
    std::string payer;
    std::string name;
};

/// Runs one task's turns on the event loop, until its group is cancelled.
class TaskExecutor {
public:
    TaskExecutor(EventLoop& loop, std::shared_ptr<const bool> isCancelled, Activity activity)
        : state_{
              std::make_shared<State>(State{loop, std::move(isCancelled), std::move(activity)})} {}

    EventLoop& loop() const { return state_->loop; }
    Activity& activity() const { return state_->activity; }

    // Asio asks these three of an executor.

    template <class Function>
    void execute(Function function) const {
        post([held = std::make_shared<Function>(std::move(function))] { (*held)(); });
    }
    static constexpr auto query(boost::asio::execution::blocking_t /*property*/) noexcept {
        return boost::asio::execution::blocking.never;
    }
    bool operator==(const TaskExecutor&) const noexcept = default;

private:
    struct State {
        EventLoop& loop;
        std::shared_ptr<const bool> isCancelled;
        Activity activity;
    };

    void post(std::function<void()> turn) const;

    std::shared_ptr<State> state_;
};

template <class T = void>
using Task = boost::asio::awaitable<T, TaskExecutor>;

/// `co_await thisTask` gives the running task's executor.
inline constexpr auto thisTask = boost::asio::this_coro::executor;

/// Wakes a task, from any thread. A second call does nothing. If every copy is dropped without a
/// call, the task is destroyed.
using Resume = std::function<void()>;

Task<> suspend(std::function<void(Resume)> start);
Task<> sleepFor(EventLoop::Clock::duration time);
/// Lets other payers go first if this turn has lasted long enough. A long loop calls it each round.
Task<> yieldIfDue();

/// Waits for a function that reports through a callback.
template <class T, class Start>
Task<T> awaitCallback(Start start) {
    std::optional<T> value;
    co_await suspend([&](Resume resume) {
        start([&value, resume = std::move(resume)](T given) {
            value.emplace(std::move(given));
            resume();
        });
    });
    co_return std::move(*value);
}

/// What work that ran elsewhere returned or threw.
template <class T>
struct Returned {
    std::optional<T> value;
    std::exception_ptr error;

    void call(auto& work) {
        try {
            value.emplace(work());
        } catch (...) {
            error = std::current_exception();
        }
    }
    T take() {
        if (error) std::rethrow_exception(error);
        return std::move(*value);
    }
};

/// Does work whose cost grows with `bytes`: on a worker, or at once if that is small. The work may
/// use the task's own variables, but nothing that the loop's thread may change or destroy.
template <class Work>
Task<std::invoke_result_t<Work>> process(std::size_t bytes, Work work) {
    if (bytes <= Worker::quickBytes) co_return work();
    const TaskExecutor task = co_await thisTask;
    Returned<std::invoke_result_t<Work>> returned;
    co_await suspend([&](Resume resume) {
        task.loop().runInBackground(
            task.activity().payer, [&] { returned.call(work); }, std::move(resume));
    });
    co_return returned.take();
}

template <class Work>
Task<std::invoke_result_t<Work>> onWorker(Work work) {
    return process(SIZE_MAX, std::move(work));
}

void logException(const Activity& activity, const std::exception& error);

/// Gives `fallback` if the task breaks an invariant, so that whoever waits is still answered.
template <class T>
Task<T> orOnException(Task<T> task, T fallback) {
    const TaskExecutor executor = co_await thisTask;
    try {
        co_return co_await std::move(task);
    } catch (const std::exception& error) {
        logException(executor.activity(), error);
    }
    co_return fallback;
}

template <class T>
Task<OrRefusal<T>> refusingOnException(Task<OrRefusal<T>> task) {
    return orOnException<OrRefusal<T>>(std::move(task), refused(500, "internal error"));
}

/// The tasks of one owner, such as a connection or a lab. They end when it does.
class TaskGroup {
public:
    explicit TaskGroup(EventLoop& loop) : loop_{loop} {}
    ~TaskGroup() { cancel(); }
    TaskGroup(const TaskGroup&) = delete;
    TaskGroup& operator=(const TaskGroup&) = delete;

    /// No task of the group is resumed or started after this.
    void cancel() { *isCancelled_ = true; }

    /// Starts a task in a later turn. An exception from it is logged.
    void spawn(Activity activity, Task<> task);
    /// Starts a task, and gives its result to a callback.
    template <class T, class Done>
    void spawn(Activity activity, Task<T> task, Done done) {
        spawn(std::move(activity), deliver(std::move(task), std::move(done)));
    }
    /// Runs a plain function in a later turn.
    void post(Activity activity, std::function<void()> function);

    /// Waits for a task that goes on even if the waiter is cancelled, or gives up after `patience`.
    /// Such a task must not refer to the waiter's variables.
    template <class T>
    Task<std::optional<T>> runWithin(std::optional<EventLoop::Clock::duration> patience,
                                     Task<T> task) {
        const TaskExecutor waiter = co_await thisTask;
        const auto returned = std::make_shared<Returned<T>>();
        co_await suspend([&](const Resume& resume) {
            spawn(waiter.activity(), keepResult(std::move(task), returned, resume));
            if (patience) loop_.after(*patience, resume);
        });
        if (!returned->value && !returned->error) co_return std::nullopt;
        co_return returned->take();
    }
    template <class T>
    Task<T> run(Task<T> task) {
        std::optional<T> result = co_await runWithin(std::nullopt, std::move(task));
        co_return std::move(*result);
    }

private:
    template <class T, class Done>
    static Task<> deliver(Task<T> task, Done done) {
        T result = co_await std::move(task);
        done(std::move(result));
    }

    template <class T>
    static Task<> keepResult(Task<T> task, std::shared_ptr<Returned<T>> returned, Resume resume) {
        try {
            returned->value.emplace(co_await std::move(task));
        } catch (...) {
            returned->error = std::current_exception();
        }
        resume();
    }

    EventLoop& loop_;
    std::shared_ptr<bool> isCancelled_ = std::make_shared<bool>();
};

}  // namespace steplab
