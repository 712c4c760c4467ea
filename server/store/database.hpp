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

/// The records that belong to no lab are kept under this. No daemon takes it, so every one may
/// write.
inline const LabEpoch outsideLabs{};

/// Where labs are kept. Each call blocks until it is on disk; one thread uses it at a time.
class Database {
public:
    virtual ~Database() = default;

    /// Lists every lab with its present epoch, `outsideLabs` first.
    virtual Result<std::vector<LabEpoch>> labs() = 0;
    /// Adds a lab with epoch 0 and no records, unless it is there already.
    virtual Result<> addLab(const std::string& lab) = 0;
    /// Raises the epoch, so that no other daemon can write. Gives nothing when there is no such
    /// lab.
    virtual Result<std::optional<LabEpoch>> takeLab(const std::string& lab) = 0;

    /// Reads the records whose paths start with `prefix`, in order and as of one moment. Their keys
    /// are whole paths.
    virtual Result<std::vector<Record>> read(const std::string& lab, const std::string& prefix) = 0;

    /// These do all or nothing, and give false when the lab's epoch has moved on. No two of the
    /// changes may put or erase the same path.
    virtual Result<bool> write(const LabEpoch& labEpoch, std::span<const RecordChange> changes) = 0;
    virtual Result<bool> removeLab(const LabEpoch& labEpoch) = 0;

    /// Reads the records of one kind, and takes the kind off their keys.
    Result<std::vector<Record>> readKind(const std::string& lab, const std::string& kind,
                                         const std::string& prefix = {});
};

/// The script at index N takes a database from schema version N to the next.
using Migrations = std::span<const std::string_view>;

/// Throws `SqlError` for a schema that a later release has migrated.
void checkSchemaVersion(std::size_t found, Migrations known);

bool isPostgresUrl(std::string_view location);

/// Opens a folder or a PostgreSQL URL, or memory when there is neither. It is created and migrated
/// as needed.
Result<std::unique_ptr<Database>> openDatabase(const std::optional<std::string>& location);

/// Does the same, but a folder must hold a database already.
Result<std::unique_ptr<Database>> openExistingDatabase(const std::string& location);

Migrations sqliteMigrations();

Result<std::unique_ptr<Database>> openSqlite(const std::string& path,
                                             Migrations migrations = sqliteMigrations());

Migrations postgresMigrations();

/// No error repeats the URL, which may hold a password.
Result<std::unique_ptr<Database>> openPostgres(const std::string& url,
                                               Migrations migrations = postgresMigrations());

/// Copies everything into a database that holds nothing yet, and gives the number of labs. Each lab
/// is copied as of one moment, while daemons go on using it.
Result<std::size_t> copyDatabase(Database& from, Database& to);

}  // namespace steplab
