#pragma once

// This folder holds what a class does together. Staff put a machine on *show* in the lab's
// `Presentation`, and members *follow* it in its `Audience`. A *handout* is a machine that staff
// have frozen for members to copy. A *note* is a remark on a line or a step of a member's machine.
// Each *_routes.cpp has the handlers of one of the three.

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "server/machines/machine_set.hpp"
#include "server/store/lab_store.hpp"
#include "server/tasks/serial_queue.hpp"

namespace steplab {

class Audience;

/// Gives the id of the member who must consent before the class may see the machine.
inline const std::string& authorOf(const DaemonMachine& machine) {
    const MachineInfo& info = machine.info();
    return info.workOf.empty() ? info.owner.id : info.workOf;
}

struct Show {
    /// Another's work goes `live` only when its author has consented.
    enum class State : std::uint8_t { asking, live, declined };

    State state{};
    std::string machine;
    Owner presenter;
    std::string since;

    /// The store and the API call the state by this word.
    std::string_view stateName() const;
};

/// A lab has at most one show. It changes only under the lab's ticket, and once that is on disk.
class Presentation {
public:
    Presentation(EventLoop& loop, LabStore& store, MachineSet& machines)
        : loop_{loop}, store_{store}, machines_{machines} {}

    Task<OrRefusal<>> load();

    /// Both of these give null if there is no show, or its machine has been deleted.
    const Show* show() const { return machine() ? &*show_ : nullptr; }
    MachinePtr machine() const { return show_ ? machines_.find(show_->machine) : nullptr; }
    /// Gives the machine only while the class may see it.
    MachinePtr liveMachine() const;
    std::size_t followerCount() const;

    /// Without a show, it ends the one that there is.
    Task<OrRefusal<>> change(const SerialQueue::Ticket& ticket, std::optional<Show> show);
    /// Gives a read-only lease on the live machine. While that lasts, `account` has the payer that
    /// all followers share, so that together they get no more of the daemon than the presenter
    /// does.
    Task<OrRefusal<std::unique_ptr<Lease>>> follow(std::shared_ptr<Account> account);

    static Refusal nothingOnShow() { return {404, "no machine is being presented"}; }

private:
    void adopt(std::optional<Show> show);

    EventLoop& loop_;
    LabStore& store_;
    MachineSet& machines_;
    std::optional<Show> show_;
    /// The followers own it, so that a machine which nobody follows can sleep.
    std::weak_ptr<Audience> audience_;
};

}  // namespace steplab
