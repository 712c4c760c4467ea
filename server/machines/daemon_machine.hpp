#pragma once

// The daemon's machines are those of server/host with saving added. A `MachineSet` holds the
// `DaemonMachine`s of one lab. A stored machine that no one uses goes to *sleep* in the store, and
// a lease *wakes* it. Its *draft* is the text that its owner is editing, which may be ahead of its
// program. A save goes from `Lease::saveThen`, or from a timer, to `DaemonMachine::save` in
// saving.cpp, which makes the records of machine_records.hpp and gives them to `LabStore::write`.

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "server/host/hosted_machine.hpp"
#include "server/machines/machine_records.hpp"
#include "server/service_context.hpp"
#include "server/store/lab_store.hpp"
#include "server/store/serial_queue.hpp"

namespace steplab {

/// Requests to one machine go through its queue, so each sees the store as the last one left it.
class DaemonMachine final : public HostedMachine {
public:
    enum class Lifetime : std::uint8_t {
        lastClient,  ///< It was launched outside a lab, and ends with its last client.
        daemon,      ///< It was named on the command line, and ends with the daemon.
        stored,
    };

    /// What the machines of one lab, or those outside labs, have in common.
    struct Environment {
        std::shared_ptr<ServiceContext> context;
        LabStore store;
        std::function<void(const MachineInfo&)> onGone;

        bool isLab() const { return !store.labEpoch().lab.empty(); }
    };

    DaemonMachine(std::shared_ptr<const Environment> environment, Lifetime lifetime,
                  StoredMachine stored);

    Lifetime lifetime() const { return lifetime_; }
    const Draft& draft() const { return draft_; }
    /// Gives `info` with the draft's error as the state, unless the program is running.
    MachineInfo infoWithDraft() const;
    MachineSummary summary() const override;
    std::vector<std::string> clientNames() const;

    void wakeAndLease(bool isOwner, Reply<std::unique_ptr<Lease>> reply);
    /// Replaces the program, and the draft with `text`. Other clients stay attached.
    void install(Machine machine, DraftText text, std::uint64_t launch, Reply<> reply);
    /// Queues what is unsaved at once, for a daemon that is about to stop.
    void saveBeforeExit();
    void rename(std::string name, Reply<> reply);
    /// Erases the machine from the store, and then discards it.
    void remove(std::string reason, Reply<> reply);

    /// Replies false when `revision` is given and stale.
    void saveDraft(DraftText text, std::optional<std::uint64_t> revision, Reply<bool> reply);
    /// Shows an error of a text that is not the draft, until the next launch or draft.
    void noteProblem(std::string problem);
    /// Replies with the text that goes with `draft()` at the time of the reply.
    void readSource(Reply<std::string> reply);

private:
    void load(Machine machine) override;
    Result<> replace(LiveMachine& live, const Client* by, Machine machine) override;
    void saveThen(Reply<> reply) override;
    void kill(LiveMachine& live) override;
    void onLastLeaseEnded() override;
    void noteChange() override;

    /// Calls `task` in its turn, with a reply that ends the turn. Fails once the machine is gone.
    template <class T>
    void enqueue(Reply<T> reply, std::function<void(Reply<T>)> task) {
        queue_.push([this, self = shared_from_this(), reply, task](const SerialQueue::Done& done) {
            const Reply<T> finish = [self, reply, done](Result<T> result) {
                reply(std::move(result));
                done();
            };
            isGone_ ? finish(fail("the machine has been deleted")) : task(finish);
        });
    }
    /// Calls the function after the delay, unless the machine has been destroyed by then.
    void after(EventLoop::Clock::duration delay, void (DaemonMachine::*function)());

    void wake(Reply<> reply);
    void watchForIdleness();
    void sleepIfIdle();

    void scheduleSave();
    void saveInBackground();
    void save(std::optional<DraftText> text, Reply<> reply);

    std::shared_ptr<const Environment> environment_;
    Lifetime lifetime_;
    Draft draft_;
    SerialQueue queue_;
    EventLoop::Clock::time_point lastUse_;

    std::uint64_t changes_{};
    std::uint64_t savedChanges_{};
    bool isSaveDue_{};
    bool isIdleCheckDue_{};
};

}  // namespace steplab
