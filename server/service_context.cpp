#include "server/service_context.hpp"

namespace steplab {

void ServiceContext::post(std::function<void()> task) {
    if (loop_ != nullptr) loop_->post(untilStopped(std::move(task)));
}

void ServiceContext::after(Clock::duration delay, std::function<void()> task) {
    if (loop_ != nullptr) loop_->after(delay, untilStopped(std::move(task)));
}

void ServiceContext::runInBackground(std::function<void()> work, std::function<void()> done) {
    if (loop_ != nullptr) loop_->runInBackground(std::move(work), untilStopped(std::move(done)));
}

EventLoop::Clock::time_point ServiceContext::now() const {
    return loop_ != nullptr ? loop_->now() : Clock::time_point{};
}

std::function<void()> ServiceContext::untilStopped(std::function<void()> task) {
    return [weak = weak_from_this(), task = std::move(task)] {
        if (const auto self = weak.lock(); self && self->loop_ != nullptr) task();
    };
}

}  // namespace steplab
