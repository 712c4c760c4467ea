#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/labs/lab.hpp"
#include "server/store/database.hpp"

/// These say how labs and members are stored. Those that take a database run on the store's thread.
namespace steplab {

/// Making or reading a member's record is about as much work as parsing this many bytes.
inline constexpr std::size_t effortPerMember = 256;

struct LabListing {
    std::string id;
    LabSettings settings;
};

std::vector<RecordChange> changesOf(const LabUpdate& labUpdate);

/// Gives nothing when there is no such lab.
Result<std::optional<LabSettings>> loadSettings(Database& database, const std::string& lab);
Task<OrRefusal<MemberIndex>> loadMembers(const LabStore& store);
/// Lists the oldest first, and takes none of them from another daemon.
Result<std::vector<LabListing>> listLabs(Database& database);

}  // namespace steplab
