#include "server/machines/hosted_machine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "protocols/archive/archive.hpp"

namespace steplab {
namespace {

/// Long enough for a page to reload, or a dropped connection to come back.
constexpr std::chrono::seconds idleTime{30};

Result<> checkRoomToWake(const Runtime& runtime) {
    if (runtime.awakeMachines < runtime.quotas.awakeMachines) return {};
    return fail(fmt::format("the server is full: its quota of {} machines are in use",
                            runtime.quotas.awakeMachines));
}

}  // namespace

class HostedMachine::MachineLease final : public Lease {
public:
    MachineLease(std::shared_ptr<HostedMachine> machine, bool isOwner)
        : machine_{std::move(machine)}, live_{machine_->live_}, isOwner_{isOwner} {
        ++machine_->leases_;
    }

    /// The debugger may be in the middle of an event, so it must last until a later task.
    ~MachineLease() override {
        machine_->home_->runtime->post([machine = machine_, live = live_] { machine->release(); });
    }

    Debugger& debugger() override { return live_->debugger(); }
    MachineSummary summary() const override { return machine_->summary(); }
    bool isOwner() const override { return isOwner_; }

    Result<> replace(const Client* by, Machine machine) override {
        if (!isOwner_) return fail("only its owner may replace this machine's program");
        return machine_->replace(*live_, by, std::move(machine));
    }

    void whenSaved(Reply<> reply) override {
        // The machine may not yet have heard of an edit that was made inside an event.
        machine_->noteChange();
        machine_->whenSaved([held = std::weak_ptr{held_}, reply](Result<> saved) {
            if (!held.expired()) reply(std::move(saved));
        });
    }

    Result<> kill() override {
        if (!isOwner_) return fail("only its owner may kill this machine");
        if (machine_->lifetime_ == Lifetime::stored) {
            debugger().restart(nullptr);
        } else {
            machine_->remove("The machine was killed.", [](const Result<>&) {});
        }
        return {};
    }

private:
    std::shared_ptr<HostedMachine> machine_;
    std::shared_ptr<LiveMachine> live_;
    bool isOwner_;
    std::shared_ptr<bool> held_ = std::make_shared<bool>();
};

HostedMachine::HostedMachine(std::shared_ptr<const Home> home, Lifetime lifetime,
                             StoredMachine stored)
    : home_{std::move(home)},
      lifetime_{lifetime},
      entry_{std::move(stored.entry)},
      draft_{std::move(stored.draft)} {}

Entry HostedMachine::entry() const {
    Entry entry = entry_;
    entry.updated = std::max(entry.updated, draft_.updated);
    if (!draft_.problem.empty() && entry.state != "running") {
        entry.state = "error";
        entry.message = draft_.problem;
    }
    return entry;
}

MachineSummary HostedMachine::summary() const {
    const Entry now = entry();
    const std::string isa{live_ ? live_->debugger().machine().isa().id : draft_.isa};
    return {now.id, now.number, now.name, now.owner.name, isa, now.state, Step{now.steps}};
}

std::vector<std::string> HostedMachine::clientNames() const {
    return live_ ? live_->debugger().clientNames() : std::vector<std::string>{};
}

void HostedMachine::lease(bool isOwner, Reply<std::unique_ptr<Lease>> reply) {
    if (live_) return reply(std::make_unique<MachineLease>(shared_from_this(), isOwner));
    wake([this, isOwner, reply](Result<> awake) {
        if (!awake) return reply(fail(awake.error()));
        lease(isOwner, reply);
    });
}

void HostedMachine::wake(Reply<> reply) {
    inTurn<void>(std::move(reply), [this](const Reply<>& finish) {
        if (live_) return finish({});
        if (!entry_.hasProgram) return finish(fail("this machine has not been launched yet"));
        if (auto room = checkRoomToWake(*home_->runtime); !room) return finish(room);
        home_->store.read(kind::archive, entry_.id, [this, finish](auto records) {
            if (!records) return finish(fail(records.error()));
            std::string stored = records->empty() ? "" : std::move(records->front().value);
            home_->runtime->process(
                std::move(stored), archive::decode, [this, finish](Result<Machine> machine) {
                    if (!machine) {
                        return finish(
                            fail("its history is unusable, so launch the program again: " +
                                 machine.error().message));
                    }
                    bringToLife(std::move(*machine));
                    finish({});
                });
        });
    });
}

void HostedMachine::install(Machine machine, DraftText text, std::uint64_t launch, Reply<> reply) {
    const auto fresh = std::make_shared<Machine>(std::move(machine));
    inTurn<void>(std::move(reply), [this, fresh, text, launch](const Reply<>& finish) {
        if (const auto live = live_) {
            live->debugger().replace(nullptr, std::move(*fresh));
        } else {
            if (auto room = checkRoomToWake(*home_->runtime); !room) return finish(room);
            bringToLife(std::move(*fresh));
        }
        entry_.launch = launch;
        entry_.hasProgram = true;
        noteChange();
        write(text, finish);
    });
}

void HostedMachine::bringToLife(Machine machine) {
    live_ = std::make_shared<LiveMachine>(
        home_->runtime, std::move(machine),
        LiveMachine::Terms{.share = home_->store.tenure().lab + '/' + entry_.owner.id,
                           .hasRunQuotas = home_->isLab(),
                           .onChange = ifAlive(weak_from_this(), &HostedMachine::noteChange)});
    watchForIdleness();
}

void HostedMachine::remove(std::string reason, Reply<> reply) {
    inTurn<void>(std::move(reply), [this, reason](const Reply<>& finish) {
        const auto end = [this, reason, finish](Result<> erased) {
            if (erased) discard(reason);
            finish(erased);
        };
        if (lifetime_ != Lifetime::stored) return end({});
        std::vector<RecordChange> changes;
        for (const char* part : {kind::entry, kind::archive, kind::draft, kind::source}) {
            changes.push_back(RecordChange::erase(part, entry_.id));
        }
        home_->store.write(std::move(changes), end);
    });
}

void HostedMachine::discard(const std::string& reason) {
    isGone_ = true;
    home_->onGone(entry_);
    if (const auto live = std::exchange(live_, nullptr)) live->debugger().close(reason);
}

void HostedMachine::release() {
    if (--leases_ != 0) return;
    if (lifetime_ == Lifetime::lastClient) return remove("", [](const Result<>&) {});
    watchForIdleness();
}

void HostedMachine::watchForIdleness() {
    lastUse_ = home_->runtime->now();
    if (lifetime_ != Lifetime::stored || std::exchange(isIdleCheckDue_, true)) return;
    home_->runtime->after(idleTime, ifAlive(weak_from_this(), &HostedMachine::sleepIfIdle));
}

void HostedMachine::sleepIfIdle() {
    isIdleCheckDue_ = false;
    if (!live_ || leases_ != 0) return;
    const bool isSettled = savedChanges_ == changes_ && turns_.isIdle();
    if (isSettled && home_->runtime->now() - lastUse_ >= idleTime) {
        live_.reset();
        return;
    }
    isIdleCheckDue_ = true;
    home_->runtime->after(idleTime, ifAlive(weak_from_this(), &HostedMachine::sleepIfIdle));
}

}  // namespace steplab
