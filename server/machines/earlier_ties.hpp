#pragma once

#include <vector>

#include "server/machines/machine_records.hpp"
#include "server/store/lab_store.hpp"

namespace steplab {

/// Earlier releases knew a member's work on an exercise by its name. This ties each of their
/// machines to the exercise that has its name now, and stores that, so that no later one gets it.
Task<OrRefusal<>> tieByName(LabStore& store, std::vector<StoredMachine>& machines);

}  // namespace steplab
