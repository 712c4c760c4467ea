#include "server/tasks/task.hpp"

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/use_awaitable.hpp>

#include "server/log.hpp"

namespace steplab {

void TaskExecutor::post(std::function<void()> turn) const {
    // Dropping the turn of a cancelled task destroys that task, here on the loop.
    loop().postFor(activity().payer, [state = state_, turn = std::move(turn)] {
        if (*state->isCancelled) return;
        state->loop.nameTurn(state->activity.name);
        turn();
    });
}

Task<> suspend(std::function<void(Resume)> start) {
    auto initiate = [start = std::move(start)](auto handler) {
        using Waiting = std::optional<decltype(handler)>;
        start([waiting = std::make_shared<Waiting>(std::move(handler))] {
            if (!*waiting) return;
            const TaskExecutor executor = (*waiting)->get_executor();
            executor.execute(std::move(**waiting));
            waiting->reset();
        });
    };
    const boost::asio::use_awaitable_t<TaskExecutor> token;
    return boost::asio::async_initiate<decltype(token)&, void()>(std::move(initiate), token);
}

Task<> sleepFor(EventLoop::Clock::duration time) {
    const TaskExecutor task = co_await thisTask;
    co_await suspend([&](Resume resume) { task.loop().after(time, std::move(resume)); });
}

Task<> yieldIfDue() {
    const TaskExecutor task = co_await thisTask;
    if (task.loop().isTurnOver()) co_await suspend([](const Resume& resume) { resume(); });
}

void logException(const Activity& activity, const std::exception& error) {
    log::error(activity.name + ": internal error: " + error.what());
}

void TaskGroup::spawn(Activity activity, Task<> task) {
    const TaskExecutor executor{loop_, isCancelled_, std::move(activity)};
    boost::asio::co_spawn(executor, std::move(task), [executor](const std::exception_ptr& thrown) {
        try {
            if (thrown) std::rethrow_exception(thrown);
        } catch (const std::exception& error) {
            logException(executor.activity(), error);
        }
    });
}

void TaskGroup::post(Activity activity, std::function<void()> function) {
    TaskExecutor{loop_, isCancelled_, std::move(activity)}.execute(std::move(function));
}

}  // namespace steplab
