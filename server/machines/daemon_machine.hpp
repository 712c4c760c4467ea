#pragma once

// The daemon's machines are those of server/host with saving added. A `MachineSet` holds the
// `DaemonMachine`s of one lab. A stored machine that no one uses goes to *sleep* in the store, and
// a lease *wakes* it. Its *draft* is the text that its owner is editing, which may be ahead of its
// program. Every change reaches the store through `DaemonMachine::save` in saving.cpp.

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "server/change_feed.hpp"
#include "server/machines/machine_records.hpp"
#include "server/machines/metered_machine.hpp"
#include "server/machines/stored_history.hpp"
#include "server/rights.hpp"
#include "server/store/lab_store.hpp"
#include "server/tasks/serial_queue.hpp"

namespace steplab {

/// A machine that has no host yet. If it is refused, a worker frees it.
using NewMachine = EventLoop::Discardable<Machine>;

/// Requests to one machine go through its queue, so each sees the store as the last one left it.
/// A task that makes a change must not be cancelled while the machine's set lasts.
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
        std::shared_ptr<LabStore> store;
        std::shared_ptr<TaskGroup> tasks;  ///< The set cancels them when it ends.
        std::shared_ptr<ChangeFeed> feed;
        std::function<void(const MachineInfo&)> onGone;
        /// Puts the machines that an owner is not using to sleep.
        std::function<void(const std::string& owner)> makeRoom;

        const std::string& lab() const { return store->labEpoch().lab; }
    };

    /// A new program, and its place among the launches of the set.
    struct Launch {
        NewMachine machine;
        std::uint64_t number{};
    };

    struct DraftFiles {
        std::string source;
        std::vector<LoadedFile> load;
    };

    /// A change to what is kept about a machine, apart from its program and its draft.
    struct Amendment {
        /// It is called on a copy of the info, and once that is on disk, on the info itself.
        std::function<OrRefusal<>(MachineInfo&)> edit;
        std::vector<RecordChange> records;  ///< They count for the machine's owner.
        RightsCheck rights;
    };

    DaemonMachine(std::shared_ptr<const Environment> environment, Lifetime lifetime,
                  StoredMachine stored);

    Lifetime lifetime() const { return lifetime_; }
    const Draft& draft() const { return draft_; }
    /// Gives `info` with the draft's error as the state, unless the program is running.
    MachineInfo infoWithDraft() const;
    MachineSummary summary() const override;
    std::vector<std::string> clientNames() const;
    /// A name that it is being given counts too, so that no other machine takes that meanwhile.
    bool hasName(const std::string& name) const;
    /// It changes whenever the machine is given a program, which starts its steps anew.
    std::string runName() const;
    bool isSaved() const { return savedChanges_ == changes_ || lifetime_ != Lifetime::stored; }

    Task<OrRefusal<std::unique_ptr<Lease>>> wakeAndLease(bool isOwner);
    /// Gives the machine as it is now, and wakes it for that.
    Task<OrRefusal<MachineRecord>> record();
    /// Leaves memory at once, if it is saved and nobody is using it.
    void sleepIfUnused();

    /// Replaces the program, and the draft with `text`. Other clients stay attached.
    Task<OrRefusal<>> install(Launch launch, DraftText text, RightsCheck rights);
    /// Gives a machine that is not stored its first program.
    OrRefusal<> installUnstored(Launch launch);
    Task<OrRefusal<>> amend(Amendment amendment);
    /// Changes the name, the exercise or both.
    Task<OrRefusal<>> relabel(std::optional<std::string> name, std::optional<std::string> exercise,
                              RightsCheck rights);
    /// The lab's record of its member is what counts, so this need not be saved.
    void renameOwner(std::string name);
    /// Erases the machine from the store, and then discards it.
    Task<OrRefusal<>> remove(std::string reason, RightsCheck rights);
    /// Saves every change so far.
    Task<OrRefusal<>> flush();

    /// Gives false when `revision` is given and stale.
    Task<OrRefusal<bool>> saveDraft(DraftText text, std::optional<std::uint64_t> revision,
                                    RightsCheck rights);
    /// Shows an error of a text that is not the draft, until the next launch or draft.
    Task<OrRefusal<>> noteProblem(std::string problem, RightsCheck rights);
    /// Gives the files that go with `draft()` in the turn in which it returns.
    Task<OrRefusal<DraftFiles>> readDraftFiles();

    /// The lab's presentation names this machine, so the whole class hears if it is renamed or
    /// gone.
    bool isOnShow{};

private:
    /// Whoever has this may use the machine's records, and keeps the machine alive.
    struct Access {
        std::shared_ptr<HostedMachine> machine;
        SerialQueue::Ticket ticket;
    };
    /// What a save is to change, beside the history of a live machine.
    struct Change {
        std::optional<Launch> launch;
        std::optional<DraftText> text;
        RightsCheck rights;
        std::optional<Amendment> amendment;
    };
    struct PreparedSave;

    Result<> replace(LiveMachine& live, const Client* by, Machine machine) override;
    void saveThen(Reply<> reply) override;
    void kill(LiveMachine& live) override;
    void onLastLeaseEnded() override;
    void noteChange() override;
    /// Open pages hear of steps only now and then, and of any other change at once.
    void announceSteps() const;
    void announceChange() const;
    void announceNotes() const;
    void announceNewRun() const;

    /// Waits in the queue. It fails once the machine is gone.
    Task<OrRefusal<Access>> enter();
    /// Starts a task that keeps the machine alive.
    void spawn(const char* name, Task<> task);
    std::string payer() const { return environment_->lab() + '/' + info_.owner.id; }
    MeteredMachine& metered() const { return static_cast<MeteredMachine&>(*live_); }

    Task<OrRefusal<>> wake();
    RoomToWake noRoomYet() const;
    OrRefusal<RoomToWake> claimRoom(const Machine& machine) const;
    void makeLive(Machine machine, RoomToWake room);
    void watchForIdleness();
    Task<> sleepWhenIdle();

    void scheduleSave();
    Task<> saveInBackground();
    Task<> saveTextOf(std::shared_ptr<const Program> program, std::shared_ptr<const Program> old,
                      std::optional<bool> ignoresPrivilege, std::string setup);
    Task<OrRefusal<DraftFiles>> readStoredFiles(const Access& access);
    void adopt(Launch launch, RoomToWake room);
    Task<OrRefusal<>> save(const Access& access, Change& change);
    Task<OrRefusal<>> write(Change& change);
    Task<> prepareDraft(DraftText& text, PreparedSave& save);
    Task<> prepareHistory(MachineRecord record, PreparedSave& save);

    std::shared_ptr<const Environment> environment_;
    Lifetime lifetime_;
    Draft draft_;
    StoredHistory history_;  ///< It is empty while the machine sleeps.
    std::list<std::string> claimedNames_;
    SerialQueue queue_;
    EventLoop::Clock::time_point lastUse_;

    std::uint64_t changes_{};
    std::uint64_t savedChanges_{};
    bool hasUnfinishedSnapshot_{};
    bool isSaveDue_{};
    bool isWatchingForIdleness_{};
};

}  // namespace steplab
