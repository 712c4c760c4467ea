#pragma once

#include <chrono>
#include <functional>

#include "protocols/worker.hpp"

namespace steplab {

/// The one thread that machines, labs and connections live on. It keeps Asio out of their files,
/// and lets tests turn the loop and the clock by hand.
class EventLoop : public Worker {
public:
    using Clock = std::chrono::steady_clock;

    /// Runs the task after the I/O that is ready. Any thread may call this.
    virtual void post(std::function<void()> task) = 0;
    virtual void after(Clock::duration delay, std::function<void()> task) = 0;
    virtual Clock::time_point now() const = 0;
};

}  // namespace steplab
