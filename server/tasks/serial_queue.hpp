#pragma once

#include <memory>

#include "server/tasks/task.hpp"

namespace steplab {

/// Lets tasks make their changes one after another, so that each sees what the last one did.
/// Payers take turns, and one payer's tasks keep their order.
class SerialQueue {
    struct Waiters;

public:
    /// Whoever has this is at the head of the queue. The next one goes when it is destroyed.
    using Ticket = std::shared_ptr<const Waiters>;

    /// It does not wait if the queue is idle.
    Task<Ticket> enter();
    bool isIdle() const { return waiters_.expired(); }

private:
    static Ticket issueTicket(std::shared_ptr<Waiters> waiters);

    /// The ticket owns them, so that an idle queue takes no memory.
    std::weak_ptr<Waiters> waiters_;
};

}  // namespace steplab
