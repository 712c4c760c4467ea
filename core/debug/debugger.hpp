#pragma once

// A `Machine` is a program, its state and its whole past. Its `Debugger` serves the `Client`s that
// are attached to it, which are the protocols' sessions, and tells them of `Event`s.
//
// `continue` and every step come to `Debugger::resume` as a `Goal`. That sets up a `Motion`, which
// the host advances one slice at a time until it has a `Stop`. A forward motion runs the `RunLoop`,
// and the others replay the `Timeline`. A write to a register or a cell comes to `Debugger::edit`,
// and is kept in the timeline's `Journal`. A save is made from `Machine::record`.
// A question about the past comes to `Debugger::ask` as a `Query`.

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/debug/client.hpp"
#include "core/debug/dialect_advice.hpp"
#include "core/debug/machine.hpp"
#include "core/debug/motion.hpp"
#include "core/debug/query.hpp"
#include "core/isa/console.hpp"

namespace steplab {

/// Run control for one machine and all its clients. Nothing here runs for long: requests only set
/// work up, and whoever hosts the debugger calls `runSlice` while `hasWork`.
class Debugger {
public:
    enum class Status : std::uint8_t { stopped, running, waitingForInput };

    /// This many instructions take about 0.1 ms, which is how long one machine can hold another up.
    static constexpr std::uint64_t sliceBudget = 65'536;
    /// Looking for a lost sign takes about 2 ms for this many steps, and goes on at the next stop.
    static constexpr std::uint64_t lostSignBudget = 4096;

    /// `onWork` is called whenever `hasWork` may have become true. It must not call `runSlice`.
    Debugger(Machine machine, std::function<void()> onWork);
    ~Debugger();
    Debugger(const Debugger&) = delete;
    Debugger& operator=(const Debugger&) = delete;

    const Machine& machine() const { return machine_; }
    Status status() const;
    const Stop& lastStop() const { return lastStop_; }

    /// `name` is what the other clients see.
    void attach(Client& client, std::string name);
    /// Pauses a run that this client began.
    void detach(Client& client);
    std::vector<std::string> clientNames() const { return subscribers_.names(); }

    /// Takes over from any run in progress. The stop comes from a later `runSlice`.
    void resume(Client& by, Goal goal);
    /// Does nothing when the machine is stopped. The message becomes that of the stop.
    void pause(std::string message = {});
    /// Recovers after `runSlice` has thrown. Every search fails with the message, and every client
    /// hears a stop with it, even if some of them throw again. The machine can then be resumed.
    void abortWork(const std::string& message);
    void rulesChanged(const Client& client);
    void wake() { onWork_(); }

    Result<> edit(const Client* by, std::span<const Assignment> assignments);
    /// The text is taken whole or refused. In `char` mode the caller includes the newline.
    Result<> input(const Client* by, std::string_view text);
    /// Gives input that `parseInput` has read for this machine's ISA and console mode.
    Result<> supply(const Client* by, std::span<const Cell> values);

    Result<> addBookmark(std::string name);
    Result<> removeBookmark(std::string_view name);

    /// Goes back to the entry, with the setup's input and presets, and no history.
    void restart(const Client* by);
    void replace(const Client* by, Machine machine);
    /// `admit` is asked before each edit or input, with the number of values, and may refuse it.
    void limitChanges(std::function<Result<>(std::size_t)> admit) { admit_ = std::move(admit); }
    /// `clock` gives any time that changes fast. Without it, a program that counts while it waits
    /// for a key always reaches the same count.
    void useClock(std::function<std::uint64_t()> clock) { clock_ = std::move(clock); }
    /// `dispose` is given each machine that this debugger is done with, the last one too, so that a
    /// host can free a long history on another thread.
    void disposeWith(std::function<void(Machine)> dispose) { dispose_ = std::move(dispose); }
    /// Sends `Closed` and detaches everyone.
    void close(std::string reason);

    /// Sends `Answered` when the query has its answer, and does not move the machine.
    void ask(Client& by, std::shared_ptr<Query> query);
    void cancel(const Query& query);

    bool hasWork() const;
    void runSlice();

    /// These tell `footprint` what the work holds. Each scan of history has a state of its own.
    bool hasTraps() const { return traps_ != nullptr; }
    std::size_t spareStates() const {
        return searches_.size() + (motion_ && motion_->hasSpareState() ? 1 : 0);
    }
    std::size_t queryBytes() const;

private:
    struct PendingSearch {
        Client* asker;
        std::shared_ptr<Query> query;
    };

    std::unique_ptr<Motion> beginMotion(StopRules& rules, Goal goal);
    bool canMove() const;
    void advanceMotion();
    void advanceSearch();
    void finish(Stop stop);
    void abandonWork();
    void announceBookmarks();
    Result<> change(const Client* by, std::size_t values, const std::function<Result<>()>& apply);

    Machine machine_;
    std::function<void()> onWork_;
    std::function<Result<>(std::size_t)> admit_;
    std::function<void(Machine)> dispose_;
    std::function<std::uint64_t()> clock_;
    Subscribers subscribers_;
    OutputFormatter formatter_;
    LostSignWatch lostSign_;
    Stop lastStop_;

    std::unique_ptr<ArmedTraps> traps_;
    std::unique_ptr<Motion> motion_;
    Client* motionOwner_{};  ///< This client began `motion_`.
    bool isSlowed_{};
    /// A slowed run waits here between two of its instructions.
    std::unique_ptr<Motion> slowedRun_;
    const Client* slowedRunOwner_{};
    bool waitingForInput_{};
    std::uint64_t waitingCycle_{};
    std::vector<PendingSearch> searches_;
};

}  // namespace steplab
