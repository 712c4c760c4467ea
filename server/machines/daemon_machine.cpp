#include "server/machines/daemon_machine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/debug/footprint.hpp"
#include "server/log.hpp"

// How a daemon's machine wakes, sleeps and ends.
namespace steplab {
namespace {

/// This is long enough for a page to reload, or a dropped connection to come back.
constexpr std::chrono::seconds idleTime{30};

Task<> keeping(std::shared_ptr<HostedMachine> /*machine*/, Task<> task) {
    co_await std::move(task);
}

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

std::string DaemonMachine::runName() const {
    return fmt::format("{}.{}", info_.launch, info_.reloads);
}

void DaemonMachine::renameOwner(std::string name) {
    if (name == info_.owner.name) return;
    info_.owner.name = std::move(name);
    announceChange();
}

void DaemonMachine::announceSteps() const {
    environment_->feed->tellMember(info_.owner.id, topic::machines, ChangeFeed::Pace::lazy);
    environment_->feed->tellStaff(topic::classList, ChangeFeed::Pace::lazy);
}

void DaemonMachine::announceChange() const {
    environment_->feed->tellOfMachine(info_.owner.id, topic::machine(info_.id));
}

void DaemonMachine::announceNotes() const {
    environment_->feed->tellOfMachine(info_.owner.id, topic::notes(info_.id));
}

void DaemonMachine::announceNewRun() const {
    announceChange();
    if (!info_.notes.empty()) announceNotes();
}

Task<OrRefusal<DaemonMachine::Access>> DaemonMachine::enter() {
    Access access{shared_from_this()};
    access.ticket = co_await queue_.enter();
    if (isGone_) co_return refused(404, "the machine has been deleted");
    co_return access;
}

void DaemonMachine::spawn(const char* name, Task<> task) {
    environment_->tasks->spawn({payer(), name}, keeping(shared_from_this(), std::move(task)));
}

Task<OrRefusal<std::unique_ptr<Lease>>> DaemonMachine::wakeAndLease(bool isOwner) {
    // A machine that is awake does not wait for its saves, since the store may be down.
    if (live_) co_return lease(isOwner);
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    if (!live_) {
        const OrRefusal<> awake = co_await wake();
        if (!awake) co_return refused(awake.error());
    }
    co_return lease(isOwner);
}

Task<OrRefusal<MachineRecord>> DaemonMachine::record() {
    const auto lease = co_await wakeAndLease(false);
    if (!lease) co_return refused(lease.error());
    co_return (*lease)->debugger().machine().record();
}

Task<OrRefusal<>> DaemonMachine::wake() {
    if (!info_.hasProgram) co_return refused(409, "this machine has not been launched yet");
    const std::string id = info_.id;
    // The records count too, while they wait for a worker.
    Reservation read = noRoomYet().memory;
    std::vector<Record> records;
    for (const std::string& prefix : StoredHistory::prefixes(id)) {
        auto part = co_await environment_->store->read(prefix);
        if (!part) co_return refused(part.error());
        std::size_t bytes = read.size();
        for (const Record& record : *part) bytes += record.value.size();
        if (auto room = read.resizeUnlessSmall(bytes); !room) co_return room;
        std::ranges::move(*part, std::back_inserter(records));
    }
    Result<LoadedHistory> loaded =
        co_await onWorker([&] { return StoredHistory::load(id, std::exchange(records, {})); });
    read.force(0);
    if (!loaded) {
        log::error(fmt::format("machine {} of lab {}: {}", id, environment_->lab(),
                               loaded.error().message));
        co_return refused(
            503, "its history is unusable, so launch the program again: " + loaded.error().message);
    }
    OrRefusal<RoomToWake> room = claimRoom(loaded->machine);
    if (!room) {
        environment_->context->loop.discard(payer(), std::move(loaded));
        co_return refused(room.error());
    }
    if (isGone_) co_return refused(404, "the machine has been deleted");
    history_ = std::move(loaded->stored);
    makeLive(std::move(loaded->machine), std::move(*room));
    co_return OrRefusal<>{};
}

RoomToWake DaemonMachine::noRoomYet() const {
    ServiceContext& context = *environment_->context;
    const Account account = context.accounts.of(environment_->lab(), info_.owner.id);
    if (account.memory != context.accounts.daemonMemory()) {
        account.memory->makeRoom = std::bind_front(environment_->makeRoom, info_.owner.id);
    }
    return {Reservation{context.awakeMachines}, Reservation{account.memory}};
}

OrRefusal<RoomToWake> DaemonMachine::claimRoom(const Machine& machine) const {
    RoomToWake room = noRoomYet();
    if (auto place = room.place.resize(1); !place) return refused(place.error());
    if (auto memory = room.memory.resize(footprint(machine)); !memory) {
        return refused(memory.error());
    }
    return room;
}

void DaemonMachine::makeLive(Machine machine, RoomToWake room) {
    const auto checkStore = [store = environment_->store,
                             owner = info_.owner.id](std::size_t bytes) {
        return store->checkRoom({owner, bytes, Addition::Kind::edit});
    };
    MeteredMachine::Options options{environment_->context, payer(), !environment_->lab().empty(),
                                    checkStore};
    live_ = std::make_shared<MeteredMachine>(std::move(options), std::move(room),
                                             std::move(machine), changeListener());
    metered().measure(history_.footprint());
    watchForIdleness();
}

Task<OrRefusal<>> DaemonMachine::remove(std::string reason, RightsCheck rights) {
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    if (auto allowed = co_await rights.confirm(); !allowed) co_return allowed;
    if (lifetime_ == Lifetime::stored) {
        std::vector<RecordChange> changes = StoredHistory::erasure(info_.id);
        for (const char* part : partsBesideHistory) {
            changes.push_back(RecordChange::erase(part, info_.id));
        }
        changes.push_back(RecordChange::erasePrefix(record_kind::note, info_.id + '/'));
        auto erased = co_await environment_->store->write(std::move(changes));
        if (!erased) co_return erased;
    }
    history_ = {};
    discard(reason);
    if (isOnShow) environment_->feed->tellAll(topic::presentation);
    co_return OrRefusal<>{};
}

void DaemonMachine::kill(LiveMachine& live) {
    if (lifetime_ == Lifetime::stored) return live.debugger().restart(nullptr);
    HostedMachine::kill(live);
}

void DaemonMachine::onLastLeaseEnded() {
    if (lifetime_ == Lifetime::lastClient) return HostedMachine::onLastLeaseEnded();
    watchForIdleness();
}

void DaemonMachine::watchForIdleness() {
    lastUse_ = environment_->context->loop.now();
    if (lifetime_ != Lifetime::stored || std::exchange(isWatchingForIdleness_, true)) return;
    spawn("putting a machine to sleep", sleepWhenIdle());
}

Task<> DaemonMachine::sleepWhenIdle() {
    while (live_ && leases_ == 0) {
        co_await sleepFor(idleTime);
        if (environment_->context->loop.now() - lastUse_ >= idleTime) sleepIfUnused();
    }
    isWatchingForIdleness_ = false;
}

void DaemonMachine::sleepIfUnused() {
    if (lifetime_ != Lifetime::stored || leases_ != 0 || !isSaved() || !queue_.isIdle()) return;
    // It could not be woken from a store that is down.
    if (environment_->store->isFailing()) return;
    history_ = {};
    hasUnfinishedSnapshot_ = false;
    live_.reset();
}

}  // namespace steplab
