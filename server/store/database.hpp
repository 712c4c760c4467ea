#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"
#include "server/store/record.hpp"

namespace steplab {

/// The records that belong to no lab are kept under the lab with an empty id. Every process may
/// write the administrator's token there; the machines belong to the daemon that took them.
inline const LabEpoch outsideLabs{"", anyEpoch};

/// A part of a long read.
struct ReadPage {
    std::string after;  ///< Only paths that sort after this one are read.
    /// The page ends with the record that takes its paths and values to this size.
    std::size_t bytes = SIZE_MAX;
};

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
    virtual Result<std::vector<Record>> read(const std::string& lab, const std::string& prefix,
                                             const ReadPage& page = {}) = 0;
    /// Passes on all of a lab's records as of one moment, each as the change that would put it
    /// back. Only one is in memory at a time. It stops when `visit` returns false.
    virtual Result<> scan(const std::string& lab,
                          const std::function<bool(RecordChange)>& visit) = 0;
    /// Gives the sum of `storedSize` for each owner that has records. It reads one row for each.
    virtual Result<StoredBytes> storedBytes(const std::string& lab) = 0;

    /// Does all or nothing, and gives how each owner's bytes have changed. It gives nothing when
    /// the lab's epoch has moved on. No two of the changes may put or erase the same path. An owner
    /// whose bytes are as they were is left out.
    virtual Result<std::optional<StoredBytes>> write(const LabEpoch& labEpoch,
                                                     std::span<const RecordChange> changes) = 0;
    /// Takes the same short time for any lab, and gives false when its epoch has moved on.
    virtual Result<bool> removeLab(const LabEpoch& labEpoch) = 0;
    /// Gives a little of the space of removed labs and erased records back to the disk, and says
    /// whether there is more to give.
    virtual Result<bool> reclaimSpace() = 0;

    /// Reads the records of one kind, and takes the kind off their keys.
    Result<std::vector<Record>> readKind(const std::string& lab, const std::string& kind,
                                         const std::string& prefix = {});
};

/// The script at index N takes a database from schema version N to the next.
using Migrations = std::span<const std::string_view>;

/// Throws `SqlError` for a schema that a later release has migrated.
void checkSchemaVersion(std::size_t found, Migrations known);
/// Logs that the store has been migrated, unless it is new or was up to date.
void logMigration(std::size_t from, Migrations known);

bool isPostgresUrl(std::string_view location);

/// A backup has no write-ahead log until it is served, which tells it from a store that has
/// crashed.
enum class StoreUse : std::uint8_t { serving, backup };

/// Opens a folder or a PostgreSQL URL, or memory when there is neither. It is created and migrated
/// as needed.
Result<std::unique_ptr<Database>> openDatabase(const std::optional<std::string>& location,
                                               StoreUse use = StoreUse::serving);

/// Opens a store to copy it. It is neither created nor migrated, since a daemon of an earlier
/// release may be using it, and so only `labs` and `scan` are sure to work.
Result<std::unique_ptr<Database>> openExistingDatabase(const std::string& location);

Migrations sqliteMigrations();

/// `fileSystem` stands in for the type that `statfs` gives, so that a test needs no network.
Result<std::unique_ptr<Database>> openSqlite(const std::string& path,
                                             Migrations migrations = sqliteMigrations(),
                                             std::optional<std::uint32_t> fileSystem = {},
                                             StoreUse use = StoreUse::serving);
Result<std::unique_ptr<Database>> openExistingSqlite(const std::string& path);

Migrations postgresMigrations();

/// No error repeats the URL, which may hold a password.
Result<std::unique_ptr<Database>> openPostgres(const std::string& url,
                                               Migrations migrations = postgresMigrations());
Result<std::unique_ptr<Database>> openExistingPostgres(const std::string& url);

/// Copies everything into a database that holds nothing yet, and gives the number of labs. Each lab
/// is copied as of one moment, while daemons go on using it. The memory that it needs does not
/// grow with the store.
Result<std::size_t> copyDatabase(Database& from, Database& to);

}  // namespace steplab
