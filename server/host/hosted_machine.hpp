#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "protocols/host.hpp"
#include "server/host/scheduler.hpp"

namespace steplab {

/// A debugger that the scheduler drives. It listens as a nameless client, to notice every change.
class LiveMachine : public Runnable,
                    public std::enable_shared_from_this<LiveMachine>,
                    private Client {
public:
    /// `onChange` is called whenever the program, history, position or state may have changed.
    LiveMachine(Scheduler& scheduler, std::string group, Machine machine,
                std::function<void()> onChange);

    Debugger& debugger() { return debugger_; }
    /// Gives one of the words that `steplab/machines` and `GET /api/machines` show.
    std::string_view state() const;

    bool hasWork() const override { return debugger_.hasWork(); }
    void runSlice() override;
    void abortWork(const std::string& cause) override;

protected:
    void notify(const Event& event) override;

private:
    StopRules& rules() override { return noRules_; }

    std::function<void()> onChange_;
    Debugger debugger_;
    StopRules noRules_;
};

struct Owner {
    std::string id;
    std::string name;
};

/// What a list shows of a machine. The daemon stores these fields under these very names.
struct MachineInfo {
    std::string id;
    std::uint32_t number{};
    std::string name;
    Owner owner;
    std::uint64_t launch{};  ///< The machine that was given a program last has the highest.
    bool hasProgram{};
    std::string state = "draft";
    std::string message;
    std::uint64_t steps{};
    std::string updated;

    // Only a lab's machines use the rest.
    std::string exercise;            ///< The program is work on the exercise with this id.
    std::string handout;             ///< The machine began as a copy of the handout with this id.
    std::string workOf;              ///< Staff made it from a check by the member with this id.
    std::vector<std::string> notes;  ///< These are ids, and the oldest comes first.
    std::uint64_t reloads{};         ///< A client has replaced the program this often.
};

/// A named machine that clients reach through leases. By itself it saves nothing and ends with its
/// last lease; `DaemonMachine` overrides that.
class HostedMachine : public std::enable_shared_from_this<HostedMachine> {
public:
    /// `onGone` takes the machine out of whatever lists it.
    HostedMachine(Scheduler& scheduler, MachineInfo info,
                  std::function<void(const MachineInfo&)> onGone);
    virtual ~HostedMachine() = default;

    const MachineInfo& info() const { return info_; }
    virtual MachineSummary summary() const;
    bool isAwake() const { return live_ != nullptr; }

    /// Makes the `LiveMachine`.
    void load(Machine machine);
    /// The machine must be awake.
    std::unique_ptr<Lease> lease(bool isOwner);
    /// Ends the machine at once for every client.
    void discard(const std::string& reason);

protected:
    // A lease passes its requests on to these, after it has checked who may make them. It brings
    // its own `LiveMachine`, which outlasts `discard`.
    virtual Result<> replace(LiveMachine& live, const Client* by, Machine machine);
    virtual void saveThen(Reply<> reply) { reply({}); }
    virtual void kill(LiveMachine& live);
    virtual void onLastLeaseEnded() { discard(""); }

    /// Brings `info` up to date with the `LiveMachine`.
    virtual void noteChange();
    std::function<void()> changeListener();

    MachineInfo info_;
    std::shared_ptr<LiveMachine> live_;
    std::size_t leases_{};
    bool isGone_{};

private:
    class MachineLease;

    Scheduler& scheduler_;
    std::function<void(const MachineInfo&)> onGone_;
};

/// Picks a machine by id, number or name, and prefers the caller's own of that name. With nothing
/// `wanted`, it picks the one of the caller's that was launched last.
Result<std::shared_ptr<HostedMachine>> chooseMachine(
    const std::vector<std::shared_ptr<HostedMachine>>& visible, const std::string& callerId,
    const std::string& wanted);

}  // namespace steplab
