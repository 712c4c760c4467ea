#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/machines/daemon_machine.hpp"

namespace steplab {

using MachinePtr = std::shared_ptr<DaemonMachine>;

/// The machines of one lab, or those outside labs. It knows who owns each, but not who may see it.
class MachineSet {
public:
    static std::shared_ptr<MachineSet> make(std::shared_ptr<ServiceContext> context, LabStore store,
                                            std::vector<StoredMachine> stored);

    EventLoop& loop() const { return *environment_->context; }

    /// Lists the oldest first.
    std::vector<MachinePtr> all() const;
    std::vector<MachinePtr> ownedBy(const std::string& owner) const;
    MachinePtr find(const std::string& id) const;
    /// Looks only among stored machines, where an owner's names are all different.
    MachinePtr findNamed(const std::string& owner, const std::string& name) const;

    /// These check the quotas on the number of an owner's machines, and on the size of a text.
    Result<> checkRoomFor(const std::string& owner) const;
    Result<> checkSize(std::string_view source) const;

    /// Without a `machine`, the new one holds only a draft. The reply comes once it is on disk.
    void create(Owner owner, std::string name, DaemonMachine::Lifetime lifetime,
                std::optional<Machine> machine, DraftText text, Reply<MachinePtr> reply);

    /// Gives the program to the owner's stored machine of that name, or else to a new one. That is
    /// stored in a lab, and outside one ends with its last client.
    void launch(const Owner& owner, const std::string& name, Machine machine,
                Reply<MachinePtr> reply);

    void saveBeforeExit() const;

private:
    void add(const MachinePtr& machine);
    void drop(const MachineInfo& info);

    std::shared_ptr<const DaemonMachine::Environment> environment_;
    std::map<std::string, MachinePtr> byId_;
    std::map<std::string, std::vector<MachinePtr>> byOwner_;
    std::uint32_t lastNumber_{};
    std::uint64_t lastLaunch_{};
};

}  // namespace steplab
