#pragma once

#include <memory>

#include "server/event_loop.hpp"
#include "server/host/scheduler.hpp"
#include "server/quotas.hpp"

namespace steplab {

/// The event loop, quotas and scheduler that all of a daemon's labs and machines share. Once it is
/// stopped it drops every task, so that a host or a lease can safely outlive the service.
class ServiceContext final : public EventLoop, public std::enable_shared_from_this<ServiceContext> {
public:
    ServiceContext(EventLoop& loop, Quotas limits) : quotas{limits}, loop_{&loop} {}

    void post(std::function<void()> task) override;
    void after(Clock::duration delay, std::function<void()> task) override;
    void runInBackground(std::function<void()> work, std::function<void()> done) override;
    Clock::time_point now() const override;

    void stop() { loop_ = nullptr; }

    const Quotas quotas;
    Scheduler scheduler{[this](Scheduler::Task task) { post(std::move(task)); }};
    std::size_t awakeMachines{};

private:
    std::function<void()> untilStopped(std::function<void()> task);

    EventLoop* loop_;
};

/// Makes a task that calls a member function, unless its object is gone by then.
template <class T>
std::function<void()> ifAlive(std::weak_ptr<T> object, void (T::*function)()) {
    return [object, function] {
        if (const auto alive = object.lock()) (*alive.*function)();
    };
}

}  // namespace steplab
