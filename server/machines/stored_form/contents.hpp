#pragma once

#include <map>
#include <memory>
#include <optional>

#include "core/debug/machine_record.hpp"
#include "server/machines/stored_form/inventory.hpp"
#include "server/machines/stored_form/snapshot_blocks.hpp"

namespace steplab::stored_form {

using StoredSnapshots = std::map<Step, StoredSnapshot>;

/// All that one save must know of the save before it.
struct Contents {
    Head head;
    Inventory inventory;
    /// A program is immutable, so the same object needs no comparing.
    std::weak_ptr<const Program> program;
    Pages loaded;  ///< This is the memory as the program leaves it before its first step.
    std::shared_ptr<const Journal> journal;
    /// These are the numbers of the journal's first edit and arrival, for `encodeList`.
    std::uint64_t firstEdit{};
    std::uint64_t firstArrival{};
    StoredSnapshots snapshots;
    /// This was the position once. It was too large for one save, and is being written in parts.
    std::optional<Snapshot> unfinished;
};

}  // namespace steplab::stored_form
