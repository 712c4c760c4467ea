#include "server/labs/access.hpp"

namespace steplab {

bool owns(const Identity& who, const DaemonMachine& machine) {
    return machine.info().owner.id == who.id;
}

std::vector<MachinePtr> visibleMachines(const Identity& who, const MachineSet& machines) {
    return who.isStaff() ? machines.all() : machines.ownedBy(who.id);
}

MachinePtr reachMachine(const Identity& who, const MachineSet& machines, const std::string& id) {
    const MachinePtr machine = machines.find(id);
    return machine && (who.isStaff() || owns(who, *machine)) ? machine : nullptr;
}

Result<MachinePtr> chooseMachine(const Identity& who, const MachineSet& machines,
                                 const std::string& wanted) {
    // Staff see thousands of machines, which the two usual requests need not look through.
    if (MachinePtr machine = reachMachine(who, machines, wanted)) return machine;
    const auto visible = wanted.empty() ? machines.ownedBy(who.id) : visibleMachines(who, machines);
    return chooseMachine({visible.begin(), visible.end()}, who.id, wanted)
        .map([](const auto& chosen) { return std::static_pointer_cast<DaemonMachine>(chosen); });
}

}  // namespace steplab
