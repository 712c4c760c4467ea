#pragma once

#include <deque>
#include <string>
#include <vector>

#include "core/debug/client.hpp"

namespace steplab {

/// The clients of one machine. Each hears events in the order that they happened, even when a
/// client reacts to one by causing another.
class Subscribers {
public:
    void add(Client& client, std::string name);
    void remove(const Client& client);
    /// Removes everyone, but still delivers what is queued for them.
    void dismiss();

    /// A nameless client is an observer that the others do not see.
    bool isVisible(const Client& client) const;
    std::vector<std::string> names() const;

    /// Queues an event for one client, or for all who are here now.
    void post(Client& client, Event event);
    void post(const Event& event);
    /// Sends what is queued. Call it last in a request, when the debugger is consistent.
    void deliver();

private:
    struct Subscriber {
        Client* client;
        std::string name;
    };
    struct QueuedEvent {
        Client* client;
        Event event;
    };

    std::vector<Subscriber> subscribers_;
    std::deque<QueuedEvent> queue_;
    bool delivering_{};
};

}  // namespace steplab
