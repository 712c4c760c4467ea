#pragma once

#include <string>
#include <vector>

#include "server/labs/member.hpp"
#include "server/machines/machine_set.hpp"

/// Which machines someone may reach. The protocols and the API both ask here.
namespace steplab {

bool owns(const Identity& who, const DaemonMachine& machine);

/// Walks over the machines that someone may see, oldest first: a member their own, and staff all.
/// Machines may come and go between two steps.
class VisibleMachines {
public:
    VisibleMachines(const Identity& who, const MachineSet& machines)
        : who_{who}, machines_{machines} {}

    /// Gives null at the end.
    MachinePtr next();

private:
    const Identity& who_;
    const MachineSet& machines_;
    std::uint32_t lastNumber_{};
};

/// Finds a machine by id. Another member's gives null, just as one that does not exist.
MachinePtr reachMachine(const Identity& who, const MachineSet& machines, const std::string& id);

/// Chooses as the host's `chooseMachine` does, among the machines that `who` may see.
Task<Result<MachinePtr>> chooseMachine(const Identity& who, const MachineSet& machines,
                                       const std::string& wanted);

}  // namespace steplab
