#pragma once

#include <string>
#include <vector>

#include "server/labs/member.hpp"
#include "server/machines/machine_set.hpp"

/// Which machines someone may reach. The protocols and the API both ask here.
namespace steplab {

bool owns(const Identity& who, const DaemonMachine& machine);

/// A member sees their own machines, and staff see all. The oldest comes first.
std::vector<MachinePtr> visibleMachines(const Identity& who, const MachineSet& machines);

/// Finds a machine by id. Another member's gives null, just as one that does not exist.
MachinePtr reachMachine(const Identity& who, const MachineSet& machines, const std::string& id);

/// Chooses as the host's `chooseMachine` does, among the machines that `who` may see.
Result<MachinePtr> chooseMachine(const Identity& who, const MachineSet& machines,
                                 const std::string& wanted);

}  // namespace steplab
