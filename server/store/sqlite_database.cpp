#include <fmt/format.h>

#include "server/log.hpp"
#include "server/store/database.hpp"
#include "server/store/sqlite.hpp"
#include "server/store/sqlite_file.hpp"
#include "server/store/sqlite_schema.hpp"
#include "server/store/sqlite_space.hpp"

namespace steplab {
namespace {

/// With a write-ahead log, a backup can read while the daemon writes.
constexpr std::string_view useWriteAheadLog = "PRAGMA journal_mode = WAL";
constexpr std::string_view useRollbackJournal = "PRAGMA journal_mode = DELETE";

/// FULL syncs each commit. FAST spares writing zeros over pages that are about to be cut off.
constexpr std::string_view sqliteSettings =
    "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = FAST";

std::size_t sqliteSchemaVersion(Sqlite& sql) {
    return sql.number("PRAGMA user_version");
}

void migrateSqlite(Sqlite& sql, Migrations migrations) {
    std::size_t version = sqliteSchemaVersion(sql);
    if (version == migrations.size()) return;
    sql.transaction([&] {
        version = sqliteSchemaVersion(sql);
        checkSchemaVersion(version, migrations);
        for (const std::string_view migration : migrations.subspan(version)) sql.script(migration);
        sql.script(fmt::format("PRAGMA user_version = {}", migrations.size()));
    });
    logMigration(version, migrations);
}

bool holdsSqliteLab(Sqlite& sql, const LabEpoch& labEpoch) {
    const auto found = labEpochsOf(
        sql.run("SELECT lab, epoch FROM labs WHERE lab = ? AND NOT removed", {labEpoch.lab}));
    return !found.empty() && (labEpoch.epoch == anyEpoch || found.front() == labEpoch);
}

void applySqliteChange(Sqlite& sql, const std::string& lab, const RecordChange& change,
                       StoredBytes& growth) {
    const std::string path = change.path();
    const std::string last = lastPathOf(change);
    // RETURNING would make a temporary table each time, which costs more than all the rest.
    const SqlRows replaced =
        sql.run("SELECT owner, bytes FROM record_sizes WHERE lab = ? AND path BETWEEN ? AND ?",
                {lab, path, last});
    for (const SqlRow& row : replaced) growth[row.at(0)] -= std::stoll(row.at(1));

    if (change.action != RecordChange::Action::put) {
        sql.run("DELETE FROM records WHERE lab = ? AND path BETWEEN ? AND ?", {lab, path, last});
        sql.run("DELETE FROM record_sizes WHERE lab = ? AND path BETWEEN ? AND ?",
                {lab, path, last});
        return;
    }
    sql.run(
        "INSERT INTO records VALUES (?, ?, CAST(? AS BLOB)) "
        "ON CONFLICT DO UPDATE SET value = excluded.value",
        {lab, path, change.value});
    sql.run(
        "INSERT INTO record_sizes VALUES (?, ?, ?, ?) "
        "ON CONFLICT DO UPDATE SET owner = excluded.owner, bytes = excluded.bytes",
        {lab, path, change.owner, std::to_string(change.storedSize())});
    growth[change.owner] += static_cast<std::int64_t>(change.storedSize());
}

class SqliteDatabase final : public Database {
public:
    /// `journalMode` is a statement, or empty to leave the file's mode as it is.
    SqliteDatabase(std::string path, std::string_view journalMode)
        : path_{std::move(path)}, journalMode_{journalMode} {}

    /// Calls `work` with a connection, and turns a failure into a value.
    template <class Work>
    Result<std::invoke_result_t<Work, Sqlite&>> use(const Work& work) {
        return catchSqlError([&] {
            if (sql_ || connect()) return work(*sql_);
            // Connections share the log's index through a file, for which a full disk has no room.
            // One that locks the others out keeps the index in memory, so it lasts for one call.
            Sqlite alone{path_};
            alone.script("PRAGMA locking_mode = EXCLUSIVE");
            alone.script(sqliteSettings);
            return work(alone);
        });
    }

    Result<std::vector<LabEpoch>> labs() override {
        return use([](Sqlite& sql) {
            return labEpochsOf(
                sql.run(sqliteSchemaVersion(sql) == 1
                            ? "SELECT id, epoch FROM labs ORDER BY id"
                            : "SELECT lab, epoch FROM labs WHERE NOT removed ORDER BY lab"));
        });
    }

    Result<> addLab(const std::string& lab) override {
        return use([&](Sqlite& sql) {
            sql.transaction([&] {
                sql.run("DELETE FROM labs WHERE lab = ? AND removed", {lab});
                sql.run("INSERT OR IGNORE INTO labs VALUES (?, 0, FALSE)", {lab});
            });
        });
    }

    Result<std::optional<LabEpoch>> takeLab(const std::string& lab) override {
        return use([&](Sqlite& sql) {
            const std::vector<LabEpoch> taken = labEpochsOf(
                sql.run("UPDATE labs SET epoch = epoch + 1 WHERE lab = ? AND NOT removed "
                        "RETURNING lab, epoch",
                        {lab}));
            return taken.empty() ? std::nullopt : std::optional{taken.front()};
        });
    }

    Result<std::vector<Record>> read(const std::string& lab, const std::string& prefix,
                                     const ReadPage& page) override {
        return use([&](Sqlite& sql) {
            SqlRows rows;
            std::size_t bytes = 0;
            sql.forEachRow(
                "SELECT path, value FROM records WHERE lab = ?1 AND path BETWEEN ?2 AND ?3 "
                "AND EXISTS (SELECT 1 FROM labs WHERE lab = ?1 AND NOT removed) ORDER BY path",
                {lab, firstPathOf(prefix, page.after), prefix + afterAnyKey}, [&](SqlRow row) {
                    bytes += row.at(0).size() + row.at(1).size();
                    rows.push_back(std::move(row));
                    return bytes < page.bytes;
                });
            return recordsOf(std::move(rows));
        });
    }

    Result<> scan(const std::string& lab, const std::function<bool(RecordChange)>& visit) override {
        static const std::string ofVersion1 = fmt::format(
            "SELECT path, value, owner FROM records JOIN ({}) USING (lab, path) WHERE lab = ?",
            sqliteSizesOfVersion1);
        constexpr const char* ofVersion2 =
            "SELECT path, value, coalesce(owner, '') FROM labs JOIN records USING (lab) "
            "LEFT JOIN record_sizes USING (lab, path) WHERE lab = ? AND NOT removed";
        return use([&](Sqlite& sql) {
            sql.forEachRow(sqliteSchemaVersion(sql) == 1 ? ofVersion1.c_str() : ofVersion2, {lab},
                           [&](SqlRow row) { return visit(putOf(std::move(row))); });
        });
    }

    Result<StoredBytes> storedBytes(const std::string& lab) override {
        return use([&](Sqlite& sql) {
            return storedBytesOf(
                sql.run("SELECT owner, bytes FROM labs JOIN owner_sizes USING (lab) "
                        "WHERE lab = ? AND NOT removed",
                        {lab}));
        });
    }

    Result<std::optional<StoredBytes>> write(const LabEpoch& labEpoch,
                                             std::span<const RecordChange> changes) override {
        StoredBytes growth;
        const Result<bool> written = whileHolding(labEpoch, [&](Sqlite& sql) {
            for (const RecordChange& change : changes) {
                applySqliteChange(sql, labEpoch.lab, change, growth);
            }
            std::erase_if(growth, [](const auto& entry) { return entry.second == 0; });
            for (const auto& [owner, bytes] : growth) {
                sql.run(
                    "INSERT INTO owner_sizes VALUES (?, ?, ?) "
                    "ON CONFLICT DO UPDATE SET bytes = bytes + excluded.bytes",
                    {labEpoch.lab, owner, std::to_string(bytes)});
            }
        });
        return written.map([&](bool held) { return held ? std::optional{growth} : std::nullopt; });
    }

    Result<bool> removeLab(const LabEpoch& labEpoch) override {
        return whileHolding(labEpoch, [&](Sqlite& sql) {
            sql.run("UPDATE labs SET removed = TRUE WHERE lab = ?", {labEpoch.lab});
        });
    }

    Result<bool> reclaimSpace() override {
        return use([&](Sqlite& sql) { return reclaimSqliteSpace(sql, path_); });
    }

private:
    bool connect() {
        const Result<> connected = catchSqlError([&] {
            Sqlite sql{path_};
            sql.script(journalMode_);
            sql.script(sqliteSettings);
            // The log is opened by the first read.
            sqliteSchemaVersion(sql);
            sql_.emplace(std::move(sql));
        });
        return connected.has_value();
    }

    Result<bool> whileHolding(const LabEpoch& labEpoch, const std::function<void(Sqlite&)>& work) {
        return use([&](Sqlite& sql) {
            bool holds = false;
            sql.transaction([&] {
                holds = holdsSqliteLab(sql, labEpoch);
                if (holds) work(sql);
            });
            return holds;
        });
    }

    std::string path_;
    std::string_view journalMode_;
    std::optional<Sqlite> sql_;
};

std::string_view chooseJournalMode(const std::string& path, std::uint32_t fileSystem) {
    const auto network = networkFileSystemName(fileSystem);
    if (!network) return useWriteAheadLog;
    log::warning(fmt::format(
        "{} is on {}, where a write-ahead log is unsafe, so it has a slower rollback journal", path,
        *network));
    return useRollbackJournal;
}

tl::unexpected<Error> cannotOpenSqlite(const std::string& path, const Error& error) {
    return fail(fmt::format("cannot open {}: {}", path, error.message));
}

}  // namespace

Result<std::unique_ptr<Database>> openSqlite(const std::string& path, Migrations migrations,
                                             std::optional<std::uint32_t> fileSystem,
                                             StoreUse use) {
    const bool isFile = path != ":memory:";
    const std::string_view journalMode =
        isFile && use == StoreUse::serving
            ? chooseJournalMode(path, fileSystem.value_or(fileSystemOf(path)))
            : "";
    const Result<> present = catchSqlError([&] {
        if (!isFile) return;
        createWholeFile(path, [&](const std::string& draft) {
            Sqlite sql{draft};
            sql.script("PRAGMA auto_vacuum = INCREMENTAL");
            migrateSqlite(sql, migrations);
            sql.script(journalMode);
        });
        checkSafeToOpen(path);
    });
    if (!present) return cannotOpenSqlite(path, present.error());

    auto database = std::make_unique<SqliteDatabase>(path, journalMode);
    const Result<> migrated = database->use([&](Sqlite& sql) {
        migrateSqlite(sql, migrations);
        if (isFile) enableShrinking(sql, path);
    });
    if (!migrated) return cannotOpenSqlite(path, migrated.error());
    return database;
}

Result<std::unique_ptr<Database>> openExistingSqlite(const std::string& path) {
    auto database = std::make_unique<SqliteDatabase>(path, "");
    const Result<> known = catchSqlError([&] { checkSafeToOpen(path); }).and_then([&] {
        return database->use([](Sqlite& sql) {
            const std::size_t version = sqliteSchemaVersion(sql);
            if (version == 0) throw SqlError{"there is no Steplab data in it"};
            checkSchemaVersion(version, sqliteMigrations());
        });
    });
    if (!known) return cannotOpenSqlite(path, known.error());
    return database;
}

}  // namespace steplab
