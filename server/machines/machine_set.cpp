#include "server/machines/machine_set.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "server/labs/secrets.hpp"

namespace steplab {

using Lifetime = DaemonMachine::Lifetime;

std::shared_ptr<MachineSet> MachineSet::make(std::shared_ptr<ServiceContext> context,
                                             LabStore store, std::vector<StoredMachine> stored) {
    auto set = std::make_shared<MachineSet>();
    const auto onGone = [weak = std::weak_ptr{set}](const MachineInfo& info) {
        if (const auto alive = weak.lock()) alive->drop(info);
    };
    set->environment_ = std::make_shared<const DaemonMachine::Environment>(
        DaemonMachine::Environment{std::move(context), std::move(store), onGone});

    std::ranges::sort(stored, {}, [](const StoredMachine& it) { return it.info.number; });
    for (StoredMachine& machine : stored) {
        set->lastNumber_ = machine.info.number;
        set->lastLaunch_ = std::max(set->lastLaunch_, machine.info.launch);
        set->add(std::make_shared<DaemonMachine>(set->environment_, Lifetime::stored,
                                                 std::move(machine)));
    }
    return set;
}

std::vector<MachinePtr> MachineSet::all() const {
    std::vector<MachinePtr> machines;
    for (const auto& [id, machine] : byId_) machines.push_back(machine);
    std::ranges::sort(machines, {}, [](const MachinePtr& it) { return it->info().number; });
    return machines;
}

std::vector<MachinePtr> MachineSet::ownedBy(const std::string& owner) const {
    const auto owned = byOwner_.find(owner);
    return owned == byOwner_.end() ? std::vector<MachinePtr>{} : owned->second;
}

MachinePtr MachineSet::find(const std::string& id) const {
    const auto found = byId_.find(id);
    return found == byId_.end() ? nullptr : found->second;
}

MachinePtr MachineSet::findNamed(const std::string& owner, const std::string& name) const {
    for (const MachinePtr& machine : ownedBy(owner)) {
        if (machine->lifetime() == Lifetime::stored && machine->info().name == name) {
            return machine;
        }
    }
    return nullptr;
}

Result<> MachineSet::checkRoomFor(const std::string& owner) const {
    const std::uint64_t quota = environment_->context->quotas.machinesPerMember;
    if (!environment_->isLab() || ownedBy(owner).size() < quota) return {};
    return fail(fmt::format("you have used your quota of {} machines: delete one first", quota));
}

Result<> MachineSet::checkSize(std::string_view source) const {
    return environment_->context->quotas.checkSource(source);
}

void MachineSet::create(Owner owner, std::string name, Lifetime lifetime,
                        std::optional<Machine> machine, DraftText text, Reply<MachinePtr> reply) {
    MachineInfo info{
        .id = newId(), .number = ++lastNumber_, .name = std::move(name), .owner = std::move(owner)};
    const auto hosted = std::make_shared<DaemonMachine>(environment_, lifetime,
                                                        StoredMachine{.info = std::move(info)});
    add(hosted);
    const auto finish = [hosted, reply](const auto& saved) {
        if (saved) return reply(hosted);
        hosted->discard("The machine could not be saved.");
        reply(fail(saved.error()));
    };
    if (machine)
        return hosted->install(std::move(*machine), std::move(text), ++lastLaunch_, finish);
    hosted->saveDraft(std::move(text), {}, finish);
}

void MachineSet::launch(const Owner& owner, const std::string& name, Machine machine,
                        Reply<MachinePtr> reply) {
    DraftText text = DraftText::of(machine.program());
    const MachinePtr named = findNamed(owner.id, name);
    if (named || environment_->isLab()) {
        if (auto fits = checkSize(machine.program().source); !fits)
            return reply(fail(fits.error()));
    }
    if (named) {
        return named->install(std::move(machine), std::move(text), ++lastLaunch_,
                              [named, reply](const Result<>& saved) {
                                  reply(saved.map([&named] { return named; }));
                              });
    }
    if (auto room = checkRoomFor(owner.id); !room) return reply(fail(room.error()));
    create(owner, name, environment_->isLab() ? Lifetime::stored : Lifetime::lastClient,
           std::move(machine), std::move(text), std::move(reply));
}

void MachineSet::saveBeforeExit() const {
    for (const auto& [id, machine] : byId_) machine->saveBeforeExit();
}

void MachineSet::add(const MachinePtr& machine) {
    byId_[machine->info().id] = machine;
    byOwner_[machine->info().owner.id].push_back(machine);
}

void MachineSet::drop(const MachineInfo& info) {
    const MachinePtr machine = find(info.id);
    std::erase(byOwner_[info.owner.id], machine);
    byId_.erase(info.id);
}

}  // namespace steplab
