#pragma once

#include <deque>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/debug/stop_rules.hpp"
#include "core/result.hpp"

namespace steplab {

class Client;
class Query;

/// What a debugger tells its clients. `by` is the client that caused it, or null.
namespace event {

struct Resumed {
    const Client* by{};
};
/// `by` is the client that had resumed, whoever paused; the stop's trigger ids are that client's.
struct Stopped {
    const Client* by{};
    Stop stop;
};
struct Output {
    std::string text;
};
/// The machine counts as running until input comes or someone pauses it.
struct InputWanted {};
/// A value was edited or input was given.
struct Changed {
    const Client* by{};
    bool droppedFuture{};
};
/// The machine was restarted or given another program, and is stopped at its entry. No `Stopped`
/// follows. Rules that came from the old program's lines and labels need resolving again.
struct Replaced {
    const Client* by{};
};
/// A bookmark was added, moved or removed.
struct Bookmarked {};
/// Someone attached or left.
struct Presence {};
/// The machine is gone. The client is already detached, and must not touch the debugger again.
struct Closed {
    std::string reason;
};

/// These go only to the client that asked.
struct Logged {
    std::string text;
};
/// This follows each slice of a replay that is not yet done.
struct Progress {
    double fraction{};
    const Query* query{};  ///< It is null if the replay moves the machine.
};
struct Answered {
    const Query* query{};
    std::optional<Error> failure;  ///< The search was aborted, so the query has no answer.
};

}  // namespace event

using Event = std::variant<event::Resumed, event::Stopped, event::Output, event::InputWanted,
                           event::Changed, event::Replaced, event::Bookmarked, event::Presence,
                           event::Closed, event::Logged, event::Progress, event::Answered>;

/// One attached debugger, as its machine sees it.
class Client {
public:
    virtual ~Client() = default;

    /// May call the debugger, also to detach. Events that this causes are delivered afterwards.
    virtual void notify(const Event& event) = 0;

    /// The rules that apply when this client resumes. Call `Debugger::rulesChanged` after a change.
    virtual StopRules& rules() = 0;

    /// While true, a run that this client began waits, as a program does for a slow terminal. Call
    /// `Debugger::wake` when it no longer is.
    virtual bool isBacklogged() const { return false; }
};

/// The clients of one machine. Each hears events in the order that they happened, even when a
/// client reacts to one by causing another.
class Subscribers {
public:
    void add(Client& client, std::string name);
    void remove(const Client& client);
    /// Removes everyone, but still delivers what is queued for them.
    void dismiss();

    /// A nameless client is an observer that the others do not see.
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
