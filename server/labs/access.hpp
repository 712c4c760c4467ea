#pragma once

#include <string>
#include <vector>

#include "server/labs/member.hpp"
#include "server/machines/machine_set.hpp"

/// Which machines someone may reach. The protocols and the API both ask here.
namespace steplab {

bool owns(const Identity& who, const DaemonMachine& machine);

/// A member's own, and for staff all. Oldest first.
std::vector<MachinePtr> visibleMachines(const Identity& who, const MachineSet& machines);

/// Null also for another member's, which is not told apart from one that does not exist.
MachinePtr reachMachine(const Identity& who, const MachineSet& machines, const std::string& id);

/// By id, number or name, one's own name first. Empty means one's own that was launched last.
Result<MachinePtr> chooseMachine(const Identity& who, const MachineSet& machines,
                                 const std::string& wanted);

}  // namespace steplab
