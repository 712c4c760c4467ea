#include "server/tasks/serial_queue.hpp"

namespace steplab {

struct SerialQueue::Waiters {
    std::list<std::function<void(Ticket)>> admit;
};

Task<SerialQueue::Ticket> SerialQueue::enter() {
    if (isIdle()) {
        const auto waiters = std::make_shared<Waiters>();
        waiters_ = waiters;
        co_return issueTicket(waiters);
    }
    co_return co_await awaitCallback<Ticket>(
        [&](auto admit) { waiters_.lock()->admit.emplace_back(std::move(admit)); });
}

/// A waiter that has been cancelled is destroyed with its ticket, which admits the next.
SerialQueue::Ticket SerialQueue::issueTicket(std::shared_ptr<Waiters> waiters) {
    const Waiters* pointer = waiters.get();
    return {pointer, [waiters = std::move(waiters)](const Waiters* /*same*/) {
                if (waiters->admit.empty()) return;
                const auto admit = std::move(waiters->admit.front());
                waiters->admit.pop_front();
                admit(issueTicket(waiters));
            }};
}

}  // namespace steplab
