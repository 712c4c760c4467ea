#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"
#include "server/store/record.hpp"

namespace steplab {

/// The records that belong to no lab. Nobody takes them, so every daemon may write.
inline const LabEpoch outsideLabs{};

/// Where labs are kept. Each call blocks until it is on disk; one thread uses it at a time.
class Database {
public:
    virtual ~Database() = default;

    /// Every lab with its present epoch, `outsideLabs` first.
    virtual Result<std::vector<LabEpoch>> labs() = 0;
    /// With epoch 0 and no records. Does nothing if the lab is there.
    virtual Result<> addLab(const std::string& lab) = 0;
    /// Raises the epoch, which ends every earlier tenure. Empty when there is no such lab.
    virtual Result<std::optional<LabEpoch>> takeLab(const std::string& lab) = 0;

    /// The records whose paths start with `prefix`, in order and as of one moment. Their keys are
    /// whole paths.
    virtual Result<std::vector<Record>> read(const std::string& lab, const std::string& prefix) = 0;

    /// These do all or nothing, and give false when the tenure has ended. No two of the changes
    /// may put or erase the same path.
    virtual Result<bool> write(const LabEpoch& labEpoch, std::span<const RecordChange> changes) = 0;
    virtual Result<bool> removeLab(const LabEpoch& labEpoch) = 0;

    /// Those of one kind, under their own keys.
    Result<std::vector<Record>> readKind(const std::string& lab, const std::string& kind,
                                         const std::string& prefix = {});
};

/// Each takes a database from the version that is its index to the next.
using Migrations = std::span<const std::string_view>;

/// Refuses a schema that a later release has migrated.
Result<> checkSchemaVersion(std::size_t found, Migrations known);

bool isPostgresUrl(std::string_view location);

/// A folder or a PostgreSQL URL, or memory when there is neither. It is created and migrated as
/// needed.
Result<std::unique_ptr<Database>> openDatabase(const std::optional<std::string>& location);

/// The same, but a folder must hold a database already.
Result<std::unique_ptr<Database>> openExistingDatabase(const std::string& location);

}  // namespace steplab
