#include "server/labs/access.hpp"

#include <algorithm>
#include <iterator>

namespace steplab {

bool owns(const Identity& who, const DaemonMachine& machine) {
    return machine.info().owner.id == who.id;
}

MachinePtr VisibleMachines::next() {
    MachinePtr machine;
    if (who_.isStaff()) {
        machine = machines_.after(lastNumber_);
    } else {
        const std::vector<MachinePtr> owned = machines_.ownedBy(who_.id);
        const auto found = std::ranges::upper_bound(
            owned, lastNumber_, {}, [](const MachinePtr& it) { return it->info().number; });
        if (found != owned.end()) machine = *found;
    }
    if (machine) lastNumber_ = machine->info().number;
    return machine;
}

MachinePtr reachMachine(const Identity& who, const MachineSet& machines, const std::string& id) {
    const MachinePtr machine = machines.find(id);
    return machine && (who.isStaff() || owns(who, *machine)) ? machine : nullptr;
}

Task<Result<MachinePtr>> chooseMachine(const Identity& who, const MachineSet& machines,
                                       const std::string& wanted) {
    // Staff see thousands of machines, which the two usual requests need not look through.
    if (MachinePtr machine = reachMachine(who, machines, wanted)) co_return machine;
    std::vector<std::shared_ptr<HostedMachine>> candidates;
    if (wanted.empty() || !who.isStaff()) {
        std::ranges::copy(machines.ownedBy(who.id), std::back_inserter(candidates));
    } else {
        VisibleMachines visible{who, machines};
        while (const MachinePtr machine = visible.next()) {
            const MachineInfo& info = machine->info();
            if (info.name == wanted || std::to_string(info.number) == wanted) {
                candidates.push_back(machine);
            }
            co_await yieldIfDue();
        }
    }
    co_return chooseMachine(candidates, who.id, wanted).map([](const auto& chosen) {
        return std::static_pointer_cast<DaemonMachine>(chosen);
    });
}

}  // namespace steplab
