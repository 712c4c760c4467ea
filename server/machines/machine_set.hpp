#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/machines/daemon_machine.hpp"
#include "server/machines/own_isas.hpp"

namespace steplab {

using MachinePtr = std::shared_ptr<DaemonMachine>;

/// The machines of one lab, or those outside labs. It knows who owns each, but not who may see it.
class MachineSet {
public:
    MachineSet(std::shared_ptr<ServiceContext> context, std::shared_ptr<LabStore> store);
    ~MachineSet();
    MachineSet(const MachineSet&) = delete;
    MachineSet& operator=(const MachineSet&) = delete;

    /// A connection may end at any time, so it has its changes made by these.
    TaskGroup& tasks() const { return *environment_->tasks; }
    const LabStore& store() const { return *environment_->store; }
    ChangeFeed& feed() const { return *environment_->feed; }
    OwnIsas& isas() { return isas_; }

    /// Reads the stored machines and ISAs, which from now on are saved to `store`.
    Task<OrRefusal<>> load(std::shared_ptr<LabStore> store);
    void add(StoredMachine stored);
    void addStoredIsas(std::vector<IsaPtr> isas) {
        isas_.adopt(environment_->store, std::move(isas));
    }
    /// Ends the stored machines for their clients, and leaves their records alone.
    void forgetStored(const std::string& reason);

    std::size_t size() const { return index_->byId.size(); }
    /// Gives the oldest machine that is newer than the one with this number, or null. A long walk
    /// goes by this, since machines come and go while it yields.
    MachinePtr after(std::uint32_t number) const;
    /// Lists the oldest first.
    std::vector<MachinePtr> ownedBy(const std::string& owner) const;
    MachinePtr find(const std::string& id) const;
    /// Looks only among stored machines, where an owner's names are all different.
    MachinePtr findNamed(const std::string& owner, const std::string& name) const;

    /// These check the quotas on the number of an owner's machines, and on the size of a program.
    OrRefusal<> checkRoomFor(const std::string& owner) const;
    OrRefusal<> checkSize(std::size_t sourceBytes) const;

    /// Gives `wanted`, or else the first of `wanted 2`, `wanted 3` and so on that is free.
    std::string unusedName(const std::string& owner, const std::string& wanted) const;
    void renameOwner(const std::string& owner, const std::string& name) const;

    /// Makes a stored machine with the name, owner, exercise and handout of `info`. Without a
    /// `machine`, it holds only a draft.
    Task<OrRefusal<MachinePtr>> create(MachineInfo info, NewMachine machine, DraftText text,
                                       RightsCheck rights);
    /// Hosts a machine that is never stored.
    OrRefusal<MachinePtr> host(Owner owner, std::string name, Machine machine);
    /// Gives the program to the owner's stored machine of that name, or else to a new one. That is
    /// stored in a lab, and outside one ends with its last client.
    Task<OrRefusal<MachinePtr>> launch(Owner owner, std::string name, NewMachine machine,
                                       RightsCheck rights);

    /// Says whether any machine is in memory.
    Task<bool> hasAwake() const;
    /// Saves every machine, and gives a line for each that could not be saved.
    Task<std::vector<std::string>> saveAll() const;

private:
    struct Index {
        std::map<std::uint32_t, MachinePtr> byNumber;
        std::map<std::string, MachinePtr> byId;
        std::map<std::string, std::vector<MachinePtr>> byOwner;

        void drop(const MachineInfo& info);
    };

    MachinePtr add(DaemonMachine::Lifetime lifetime, StoredMachine stored);
    MachinePtr addNew(DaemonMachine::Lifetime lifetime, MachineInfo info);
    Task<OrRefusal<MachinePtr>> fill(MachinePtr fresh, NewMachine machine, DraftText text,
                                     RightsCheck rights);

    /// Machines may outlast the set, so they refer to this weakly.
    std::shared_ptr<Index> index_ = std::make_shared<Index>();
    std::shared_ptr<const DaemonMachine::Environment> environment_;
    OwnIsas isas_;
    std::uint32_t lastNumber_{};
    std::uint64_t lastLaunch_{};
};

}  // namespace steplab
