#include "server/machines/daemon_machine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "protocols/archive/archive.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

/// This is long enough for a page to reload, or a dropped connection to come back.
constexpr std::chrono::seconds idleTime{30};

Result<> checkRoomToWake(const ServiceContext& context) {
    if (context.awakeMachines < context.quotas.awakeMachines) return {};
    return fail(fmt::format("the server is full: its quota of {} machines are in use",
                            context.quotas.awakeMachines));
}

/// A live machine that counts as awake and, in a lab, pauses a run that goes past a quota.
class MeteredMachine final : public LiveMachine {
public:
    MeteredMachine(const DaemonMachine::Environment& environment, const Owner& owner,
                   Machine machine, std::function<void()> onChange)
        : LiveMachine{environment.context->scheduler,
                      environment.store.labEpoch().lab + '/' + owner.id, std::move(machine),
                      std::move(onChange)},
          context_{environment.context},
          hasRunQuotas_{environment.isLab()} {
        ++context_->awakeMachines;
    }
    ~MeteredMachine() override { --context_->awakeMachines; }

    void runSlice() override {
        const auto start = context_->now();
        LiveMachine::runSlice();
        runTime_ += context_->now() - start;
        if (hasRunQuotas_ && debugger().status() == Debugger::Status::running) enforceQuotas();
    }

    void abortWork(const std::string& cause) override {
        log::error("a machine was stopped by an internal error: " + cause);
        LiveMachine::abortWork(cause);
    }

private:
    void notify(const Event& event) override {
        if (const auto* output = std::get_if<event::Output>(&event))
            runBytes_ += output->text.size();
        if (std::holds_alternative<event::Resumed>(event)) {
            runBytes_ = 0;
            runTime_ = {};
        }
        LiveMachine::notify(event);
    }

    void enforceQuotas() {
        const Quotas& quotas = context_->quotas;
        if (runBytes_ > quotas.outputPerRun) {
            debugger().pause(
                fmt::format("Paused: this run has printed more than the lab's quota of {} bytes. "
                            "You can continue.",
                            quotas.outputPerRun));
        } else if (runTime_ > std::chrono::seconds{quotas.cpuSecondsPerRun}) {
            debugger().pause(fmt::format(
                "Paused: this run has used the lab's quota of {} s of CPU time. You can continue.",
                quotas.cpuSecondsPerRun));
        }
    }

    std::shared_ptr<ServiceContext> context_;
    bool hasRunQuotas_;
    std::uint64_t runBytes_{};
    EventLoop::Clock::duration runTime_{};
};

}  // namespace

DaemonMachine::DaemonMachine(std::shared_ptr<const Environment> environment, Lifetime lifetime,
                             StoredMachine stored)
    : HostedMachine{environment->context->scheduler, std::move(stored.info), environment->onGone},
      environment_{std::move(environment)},
      lifetime_{lifetime},
      draft_{std::move(stored.draft)} {}

MachineInfo DaemonMachine::infoWithDraft() const {
    MachineInfo info = info_;
    info.updated = std::max(info.updated, draft_.updated);
    if (!draft_.problem.empty() && info.state != "running") {
        info.state = "error";
        info.message = draft_.problem;
    }
    return info;
}

MachineSummary DaemonMachine::summary() const {
    MachineSummary summary = HostedMachine::summary();
    summary.state = infoWithDraft().state;
    if (!live_) summary.isa = draft_.isa;
    return summary;
}

std::vector<std::string> DaemonMachine::clientNames() const {
    return live_ ? live_->debugger().clientNames() : std::vector<std::string>{};
}

void DaemonMachine::wakeAndLease(bool isOwner, Reply<std::unique_ptr<Lease>> reply) {
    if (live_) return reply(lease(isOwner));
    wake([this, isOwner, reply](Result<> awake) {
        if (!awake) return reply(fail(awake.error()));
        wakeAndLease(isOwner, reply);
    });
}

void DaemonMachine::wake(Reply<> reply) {
    enqueue<void>(std::move(reply), [this](const Reply<>& finish) {
        if (live_) return finish({});
        if (!info_.hasProgram) return finish(fail("this machine has not been launched yet"));
        if (auto room = checkRoomToWake(*environment_->context); !room) return finish(room);
        environment_->store.read(record_kind::archive, info_.id, [this, finish](auto records) {
            if (!records) return finish(fail(records.error()));
            std::string stored = records->empty() ? "" : std::move(records->front().value);
            environment_->context->process(
                std::move(stored), archive::decode, [this, finish](Result<Machine> machine) {
                    if (!machine) {
                        return finish(
                            fail("its history is unusable, so launch the program again: " +
                                 machine.error().message));
                    }
                    load(std::move(*machine));
                    finish({});
                });
        });
    });
}

void DaemonMachine::install(Machine machine, DraftText text, std::uint64_t launch, Reply<> reply) {
    const auto fresh = std::make_shared<Machine>(std::move(machine));
    enqueue<void>(std::move(reply), [this, fresh, text, launch](const Reply<>& finish) {
        if (const auto live = live_) {
            live->debugger().replace(nullptr, std::move(*fresh));
        } else {
            if (auto room = checkRoomToWake(*environment_->context); !room) return finish(room);
            load(std::move(*fresh));
        }
        info_.launch = launch;
        info_.hasProgram = true;
        noteChange();
        save(text, finish);
    });
}

void DaemonMachine::load(Machine machine) {
    live_ = std::make_shared<MeteredMachine>(*environment_, info_.owner, std::move(machine),
                                             changeListener());
    watchForIdleness();
}

void DaemonMachine::remove(std::string reason, Reply<> reply) {
    enqueue<void>(std::move(reply), [this, reason](const Reply<>& finish) {
        const auto end = [this, reason, finish](Result<> erased) {
            if (erased) discard(reason);
            finish(erased);
        };
        if (lifetime_ != Lifetime::stored) return end({});
        std::vector<RecordChange> changes;
        for (const char* part : {record_kind::machine, record_kind::archive, record_kind::draft,
                                 record_kind::source}) {
            changes.push_back(RecordChange::erase(part, info_.id));
        }
        environment_->store.write(std::move(changes), end);
    });
}

void DaemonMachine::kill(LiveMachine& live) {
    if (lifetime_ == Lifetime::stored) return live.debugger().restart(nullptr);
    HostedMachine::kill(live);
}

void DaemonMachine::onLastLeaseEnded() {
    if (lifetime_ == Lifetime::lastClient) return HostedMachine::onLastLeaseEnded();
    watchForIdleness();
}

void DaemonMachine::after(EventLoop::Clock::duration delay, void (DaemonMachine::*function)()) {
    const std::weak_ptr weak = std::static_pointer_cast<DaemonMachine>(shared_from_this());
    environment_->context->after(delay, ifAlive(weak, function));
}

void DaemonMachine::watchForIdleness() {
    lastUse_ = environment_->context->now();
    if (lifetime_ != Lifetime::stored || std::exchange(isIdleCheckDue_, true)) return;
    after(idleTime, &DaemonMachine::sleepIfIdle);
}

void DaemonMachine::sleepIfIdle() {
    isIdleCheckDue_ = false;
    if (!live_ || leases_ != 0) return;
    const bool isSaved = savedChanges_ == changes_ && queue_.isIdle();
    if (isSaved && environment_->context->now() - lastUse_ >= idleTime) {
        live_.reset();
        return;
    }
    isIdleCheckDue_ = true;
    after(idleTime, &DaemonMachine::sleepIfIdle);
}

}  // namespace steplab
