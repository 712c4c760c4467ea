#include "core/debug/client.hpp"

#include <memory>

namespace steplab {

void Subscribers::add(Client& client, std::string name) {
    subscribers_.push_back({&client, std::move(name)});
}

void Subscribers::remove(const Client& client) {
    std::erase_if(subscribers_,
                  [&](const Subscriber& subscriber) { return subscriber.client == &client; });
    std::erase_if(queue_, [&](const QueuedEvent& queued) { return queued.client == &client; });
}

void Subscribers::dismiss() {
    subscribers_.clear();
}

std::vector<std::string> Subscribers::names() const {
    std::vector<std::string> names;
    for (const Subscriber& subscriber : subscribers_) {
        if (!subscriber.name.empty()) names.push_back(subscriber.name);
    }
    return names;
}

void Subscribers::post(Client& client, Event event) {
    queue_.push_back({&client, std::move(event)});
}

void Subscribers::post(const Event& event) {
    for (const Subscriber& subscriber : subscribers_) post(*subscriber.client, event);
}

void Subscribers::deliver() {
    if (delivering_) return;
    // A client that throws must not silence the machine for the others.
    const std::unique_ptr<bool, void (*)(bool*)> guard{&delivering_, [](bool* on) { *on = false; }};
    delivering_ = true;
    while (!queue_.empty()) {
        const QueuedEvent queued = std::move(queue_.front());
        queue_.pop_front();
        queued.client->notify(queued.event);
    }
}

}  // namespace steplab
