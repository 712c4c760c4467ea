#pragma once

#include <functional>
#include <memory>
#include <string>
#include <thread>

#include "server/event_loop.hpp"
#include "server/tasks/fair_queue.hpp"

namespace boost::asio {
class io_context;  // NOLINT(readability-identifier-naming): the library's name
}

namespace steplab {
class WorkerPool;
}

namespace steplab::net {

/// The event loop on Asio, for the thread that makes it. The I/O that is ready goes before each
/// task, so a request waits for about one turn of each payer, however many tasks those have posted.
class Loop final : public EventLoop {
public:
    /// A turn that takes more CPU time than this is logged.
    static constexpr std::chrono::milliseconds slowTurn{20};

    Loop();
    ~Loop() override;

    void postFor(const std::string& payer, std::function<void()> task) override;
    void after(Clock::duration delay, std::function<void()> task) override;
    void runInBackground(const std::string& payer, std::function<void()> work,
                         std::function<void()> done) override;
    Clock::time_point now() const override { return Clock::now(); }
    bool isTurnOver() const override;
    void nameTurn(std::string_view name) override { turnName_ = name; }
    TurnCounts takeTurnCounts() override;

    /// Runs the handler as I/O: once the present turn is over, and before the next task.
    void defer(std::function<void()> handler);
    void onSignal(int signal, std::function<void()> handler);

    /// An exception from a handler or a task is logged, and the loop goes on.
    void runUntil(const std::function<bool()>& isDone);

    boost::asio::io_context& context() { return *context_; }

private:
    /// Gives false if no handler was ready.
    bool runHandler(bool waits);
    void runTask();
    void endTurn(std::string_view payer);

    std::unique_ptr<boost::asio::io_context> context_;
    std::thread::id thread_ = std::this_thread::get_id();
    FairQueue<std::function<void()>> tasks_;
    /// It is started when first needed, and ends before the context that it posts to.
    std::unique_ptr<WorkerPool> workers_;
    bool isClosed_{};  ///< Whatever is posted now is dropped at once.

    Clock::time_point taskStart_;
    std::string turnName_;
    Clock::time_point lastMeasured_;
    std::chrono::nanoseconds cpuTime_{};  ///< It is as of `lastMeasured_`.
    TurnCounts counts_;
};

}  // namespace steplab::net
