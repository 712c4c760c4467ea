#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "server/event_loop.hpp"

namespace boost::asio {
// NOLINTBEGIN(readability-identifier-naming): the library's names
class io_context;
class thread_pool;
// NOLINTEND(readability-identifier-naming)
}  // namespace boost::asio

namespace steplab::net {

/// The event loop on Asio. I/O goes before posted tasks, so a request waits for one slice of a
/// running machine, however many handlers it takes to read and answer it.
class Loop final : public EventLoop {
public:
    Loop();
    ~Loop() override;

    void post(std::function<void()> task) override;
    void after(Clock::duration delay, std::function<void()> task) override;
    /// All such work runs on one thread, in order.
    void runInBackground(std::function<void()> work, std::function<void()> done) override;
    Clock::time_point now() const override { return Clock::now(); }

    /// Runs the handler as I/O: once the present one has returned, and before the next tasks.
    void defer(std::function<void()> handler);
    void onSignal(int signal, std::function<void()> handler);

    /// An exception from a handler or a task is logged, and the loop goes on.
    void runUntil(const std::function<bool()>& isDone);

    boost::asio::io_context& context() { return *context_; }

private:
    void turn();

    std::unique_ptr<boost::asio::io_context> context_;
    std::deque<std::function<void()>> tasks_;
    /// It is started when first needed, and ends before the context that it posts to.
    std::unique_ptr<boost::asio::thread_pool> worker_;
};

}  // namespace steplab::net
