#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/labs/lab.hpp"
#include "server/machines/machine_records.hpp"
#include "server/store/database.hpp"

/// These say how labs and members are stored. Those that take a database run on the store's thread.
namespace steplab {

struct StoredLab {
    LabEpoch labEpoch;
    LabSettings settings;
    std::vector<Member> members;
    std::vector<StoredMachine> machines;
};

struct LabListing {
    std::string id;
    LabSettings settings;
};

std::vector<RecordChange> changesOf(const LabUpdate& labUpdate);

/// Takes the lab from whichever daemon had it. Gives nothing when there is no such lab.
Result<std::optional<StoredLab>> takeAndLoadLab(Database& database, const std::string& id);
Result<std::vector<StoredMachine>> loadMachines(Database& database, const std::string& lab);
/// Lists the oldest first, and takes none of them from another daemon.
Result<std::vector<LabListing>> listLabs(Database& database);

}  // namespace steplab
