#include "server/machines/runtime.hpp"

namespace steplab {

void Runtime::post(std::function<void()> task) {
    if (loop_ != nullptr) loop_->post(untilStopped(std::move(task)));
}

void Runtime::after(Clock::duration delay, std::function<void()> task) {
    if (loop_ != nullptr) loop_->after(delay, untilStopped(std::move(task)));
}

void Runtime::runApart(std::function<void()> work, std::function<void()> done) {
    if (loop_ != nullptr) loop_->runApart(std::move(work), untilStopped(std::move(done)));
}

EventLoop::Clock::time_point Runtime::now() const {
    return loop_ != nullptr ? loop_->now() : Clock::time_point{};
}

std::function<void()> Runtime::untilStopped(std::function<void()> task) {
    return [weak = weak_from_this(), task = std::move(task)] {
        if (const auto self = weak.lock(); self && self->loop_ != nullptr) task();
    };
}

}  // namespace steplab
