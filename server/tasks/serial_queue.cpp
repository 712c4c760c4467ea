#include "server/tasks/serial_queue.hpp"

#include <algorithm>
#include <list>

namespace steplab {

struct SerialQueue::Waiters {
    struct OfPayer {
        std::string payer;
        std::list<std::function<void(Ticket)>> admit;
    };

    std::string holder;  ///< This payer has the ticket.
    std::list<OfPayer> payers;

    void add(const std::string& payer, std::function<void(Ticket)> admit) {
        auto own = std::ranges::find(payers, payer, &OfPayer::payer);
        if (own == payers.end()) own = payers.insert(own, {payer});
        own->admit.push_back(std::move(admit));
    }

    std::function<void(Ticket)> takeNext() {
        if (payers.front().payer == holder) payers.splice(payers.end(), payers, payers.begin());
        OfPayer& next = payers.front();
        holder = next.payer;
        auto admit = std::move(next.admit.front());
        next.admit.pop_front();
        if (next.admit.empty()) payers.pop_front();
        return admit;
    }
};

Task<SerialQueue::Ticket> SerialQueue::enter() {
    const TaskExecutor task = co_await thisTask;
    const std::string& payer = task.activity().payer;
    if (isIdle()) {
        const auto waiters = std::make_shared<Waiters>(Waiters{payer});
        waiters_ = waiters;
        co_return issueTicket(waiters);
    }
    co_return co_await awaitCallback<Ticket>(
        [&](auto admit) { waiters_.lock()->add(payer, std::move(admit)); });
}

/// A waiter that has been cancelled is destroyed with its ticket, which admits the next.
SerialQueue::Ticket SerialQueue::issueTicket(std::shared_ptr<Waiters> waiters) {
    const Waiters* pointer = waiters.get();
    return {pointer, [waiters = std::move(waiters)](const Waiters* /*same*/) {
                if (!waiters->payers.empty()) waiters->takeNext()(issueTicket(waiters));
            }};
}

}  // namespace steplab
