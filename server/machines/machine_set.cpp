#include "server/machines/machine_set.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "server/host/names.hpp"
#include "server/labs/secrets.hpp"
#include "server/machines/earlier_ties.hpp"

namespace steplab {

using Lifetime = DaemonMachine::Lifetime;

void MachineSet::Index::drop(const MachineInfo& info) {
    const auto entry = byId.extract(info.id);
    if (entry.empty()) return;
    std::erase(byOwner[info.owner.id], entry.mapped());
    byNumber.erase(info.number);
}

MachineSet::MachineSet(std::shared_ptr<ServiceContext> context, std::shared_ptr<LabStore> store) {
    const std::weak_ptr weak{index_};
    const auto feed = std::make_shared<ChangeFeed>(context->loop);
    const auto onGone = [weak, feed](const MachineInfo& info) {
        feed->tellOfMachine(info.owner.id, topic::machine(info.id));
        if (const auto index = weak.lock()) index->drop(info);
    };
    const auto makeRoom = [weak](const std::string& owner) {
        const auto index = weak.lock();
        if (!index) return;
        for (const MachinePtr& machine : index->byOwner[owner]) machine->sleepIfUnused();
    };
    auto tasks = std::make_shared<TaskGroup>(context->loop);
    environment_ = std::make_shared<const DaemonMachine::Environment>(DaemonMachine::Environment{
        std::move(context), std::move(store), std::move(tasks), feed, onGone, makeRoom});
}

MachineSet::~MachineSet() {
    tasks().cancel();
    EventLoop& loop = environment_->context->loop;
    loop.discardInSlices(std::move(index_->byOwner));
    loop.discardInSlices(std::move(index_->byId));
    loop.discardInSlices(std::move(index_->byNumber));
}

Task<OrRefusal<>> MachineSet::load(std::shared_ptr<LabStore> store) {
    auto infos = co_await store->read(std::string{record_kind::machine} + '/');
    if (!infos) co_return refused(infos.error());
    auto drafts = co_await store->read(std::string{record_kind::draft} + '/');
    if (!drafts) co_return refused(drafts.error());
    if (auto loaded = co_await isas_.load(store); !loaded) co_return loaded;
    const std::string lab = store->labEpoch().lab;
    std::vector<StoredMachine> stored = co_await onWorker(
        [&] { return decodeMachines(lab, std::exchange(*infos, {}), std::exchange(*drafts, {})); });
    if (auto tied = co_await tieByName(*store, stored); !tied) co_return tied;

    auto environment = std::make_shared<DaemonMachine::Environment>(*environment_);
    environment->store = std::move(store);
    environment_ = std::move(environment);
    if (!stored.empty()) lastNumber_ = std::max(lastNumber_, stored.back().info.number);
    for (StoredMachine& machine : stored) {
        add(std::move(machine));
        co_await yieldIfDue();
    }
    environment_->context->loop.discard({}, std::move(stored));
    co_return OrRefusal<>{};
}

void MachineSet::add(StoredMachine stored) {
    // Outside labs, a machine that is not stored may have been given the number meanwhile.
    if (index_->byNumber.contains(stored.info.number)) stored.info.number = lastNumber_ + 1;
    lastNumber_ = std::max(lastNumber_, stored.info.number);
    lastLaunch_ = std::max(lastLaunch_, stored.info.launch);
    add(Lifetime::stored, std::move(stored));
}

void MachineSet::forgetStored(const std::string& reason) {
    for (MachinePtr machine = after(0); machine; machine = after(machine->info().number)) {
        if (machine->lifetime() == Lifetime::stored) machine->discard(reason);
    }
}

MachinePtr MachineSet::after(std::uint32_t number) const {
    const auto next = index_->byNumber.upper_bound(number);
    return next == index_->byNumber.end() ? nullptr : next->second;
}

std::vector<MachinePtr> MachineSet::ownedBy(const std::string& owner) const {
    const auto owned = index_->byOwner.find(owner);
    return owned == index_->byOwner.end() ? std::vector<MachinePtr>{} : owned->second;
}

MachinePtr MachineSet::find(const std::string& id) const {
    const auto found = index_->byId.find(id);
    return found == index_->byId.end() ? nullptr : found->second;
}

MachinePtr MachineSet::findNamed(const std::string& owner, const std::string& name) const {
    for (const MachinePtr& machine : ownedBy(owner)) {
        if (machine->lifetime() == Lifetime::stored && machine->hasName(name)) {
            return machine;
        }
    }
    return nullptr;
}

OrRefusal<> MachineSet::checkRoomFor(const std::string& owner) const {
    const std::uint64_t quota = environment_->context->quotas.machinesPerMember;
    if (environment_->lab().empty() || ownedBy(owner).size() < quota) return {};
    return refused(429,
                   fmt::format("you have used your quota of {} machines: delete one first", quota));
}

OrRefusal<> MachineSet::checkSize(std::size_t sourceBytes) const {
    return withStatus(413, environment_->context->quotas.checkSource(sourceBytes));
}

std::string MachineSet::unusedName(const std::string& owner, const std::string& wanted) const {
    constexpr std::size_t roomForNumber = 8;
    std::u32string characters = toCharacters(wanted);
    while (toUtf8(characters).size() > maxNameBytes - roomForNumber) characters.pop_back();
    const std::string stem = toUtf8(characters);
    std::string name = wanted;
    for (int number = 2; findNamed(owner, name); ++number) {
        name = fmt::format("{} {}", stem, number);
    }
    return name;
}

void MachineSet::renameOwner(const std::string& owner, const std::string& name) const {
    for (const MachinePtr& machine : ownedBy(owner)) machine->renameOwner(name);
}

Task<OrRefusal<MachinePtr>> MachineSet::create(MachineInfo info, NewMachine machine, DraftText text,
                                               RightsCheck rights) {
    if (auto room = checkRoomFor(info.owner.id); !room) co_return refused(room.error());
    const MachinePtr fresh = addNew(Lifetime::stored, std::move(info));
    co_return co_await fill(fresh, std::move(machine), std::move(text), std::move(rights));
}

OrRefusal<MachinePtr> MachineSet::host(Owner owner, std::string name, Machine machine) {
    const MachinePtr fresh =
        addNew(Lifetime::daemon, {.name = std::move(name), .owner = std::move(owner)});
    NewMachine first = environment_->context->loop.discardable({}, std::move(machine));
    return fresh->installUnstored({std::move(first), ++lastLaunch_}).map([&] { return fresh; });
}

Task<OrRefusal<MachinePtr>> MachineSet::launch(Owner owner, std::string name, NewMachine machine,
                                               RightsCheck rights) {
    const MachinePtr named = findNamed(owner.id, name);
    const bool isStored = named || !environment_->lab().empty();
    if (auto fits = checkSize(sourceBytesOf(machine->program())); isStored && !fits) {
        co_return refused(fits.error());
    }
    DraftText text = DraftText::of(*machine);
    if (named) {
        DaemonMachine::Launch next{std::move(machine), ++lastLaunch_};
        const auto installed = co_await named->install(std::move(next), std::move(text), rights);
        co_return installed.map([&] { return named; });
    }
    if (auto room = checkRoomFor(owner.id); !room) co_return refused(room.error());
    const MachinePtr fresh = addNew(isStored ? Lifetime::stored : Lifetime::lastClient,
                                    {.name = name, .owner = std::move(owner)});
    co_return co_await fill(fresh, std::move(machine), std::move(text), std::move(rights));
}

/// The machine is in the set already, so that its name and its place in the quota are taken.
Task<OrRefusal<MachinePtr>> MachineSet::fill(MachinePtr fresh, NewMachine machine, DraftText text,
                                             RightsCheck rights) {
    OrRefusal<> saved;
    if (machine) {
        DaemonMachine::Launch first{std::move(machine), ++lastLaunch_};
        saved = co_await fresh->install(std::move(first), std::move(text), std::move(rights));
    } else {
        const auto drafted = co_await fresh->saveDraft(std::move(text), std::nullopt, rights);
        if (!drafted) saved = refused(drafted.error());
    }
    if (saved) co_return fresh;
    fresh->discard("The machine could not be saved.");
    co_return refused(saved.error());
}

Task<bool> MachineSet::hasAwake() const {
    for (MachinePtr machine = after(0); machine; machine = after(machine->info().number)) {
        if (machine->isAwake()) co_return true;
        co_await yieldIfDue();
    }
    co_return false;
}

Task<std::vector<std::string>> MachineSet::saveAll() const {
    std::vector<MachinePtr> unsaved;
    for (const auto& [number, machine] : index_->byNumber) {
        if (machine->isSaved()) continue;
        unsaved.push_back(machine);
        // Saves that wait together share a commit.
        tasks().spawn({.name = "saving a machine"}, machine->flush(), [machine](const auto&) {});
    }
    std::vector<std::string> lost;
    for (const MachinePtr& machine : unsaved) {
        const OrRefusal<> saved = co_await machine->flush();
        const MachineInfo& info = machine->info();
        if (saved || !find(info.id)) continue;
        const std::string& lab = environment_->lab();
        lost.push_back(fmt::format("machine {} ({}) of {}{}: {}", inQuotes(info.name), info.id,
                                   inQuotes(info.owner.name), lab.empty() ? "" : " in lab " + lab,
                                   saved.error().message));
    }
    co_return lost;
}

MachinePtr MachineSet::add(Lifetime lifetime, StoredMachine stored) {
    const auto machine = std::make_shared<DaemonMachine>(environment_, lifetime, std::move(stored));
    const MachineInfo& info = machine->info();
    index_->byNumber[info.number] = index_->byId[info.id] = machine;
    index_->byOwner[info.owner.id].push_back(machine);
    return machine;
}

MachinePtr MachineSet::addNew(Lifetime lifetime, MachineInfo info) {
    info.id = newId();
    info.number = ++lastNumber_;
    return add(lifetime, {.info = std::move(info)});
}

}  // namespace steplab
