#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>

#include "server/store/database.hpp"
#include "server/store/sqlite.hpp"

namespace steplab {
namespace {

/// Add to the end, and never change one that has been released.
constexpr std::array<std::string_view, 1> sqliteSchema{R"(
    CREATE TABLE labs (id TEXT PRIMARY KEY, epoch INTEGER NOT NULL) STRICT;
    CREATE TABLE records (
        lab TEXT NOT NULL REFERENCES labs ON DELETE CASCADE,
        path TEXT NOT NULL,
        value BLOB NOT NULL,
        PRIMARY KEY (lab, path)
    ) STRICT;
    INSERT INTO labs VALUES ('', 0);
)"};

class SqliteDatabase final : public Database {
public:
    SqliteDatabase(const std::string& path, Migrations migrations) : sql_{path} {
        // With a log, a backup can read while the daemon writes. FULL syncs it at each commit.
        sql_.script(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON");
        if (schemaVersion() != migrations.size()) transaction([&] { return migrate(migrations); });
    }

    Result<std::vector<LabEpoch>> labs() override {
        return catchSqlError(
            [&] { return labEpochsOf(sql_.run("SELECT id, epoch FROM labs ORDER BY id")); });
    }

    Result<> addLab(const std::string& lab) override {
        return catchSqlError([&] { sql_.run("INSERT OR IGNORE INTO labs VALUES (?, 0)", {lab}); });
    }

    Result<std::optional<LabEpoch>> takeLab(const std::string& lab) override {
        return catchSqlError([&] {
            const std::vector<LabEpoch> taken = labEpochsOf(sql_.run(
                "UPDATE labs SET epoch = epoch + 1 WHERE id = ? RETURNING id, epoch", {lab}));
            return taken.empty() ? std::nullopt : std::optional{taken.front()};
        });
    }

    Result<std::vector<Record>> read(const std::string& lab, const std::string& prefix) override {
        return catchSqlError([&] {
            return recordsOf(
                sql_.run("SELECT path, value FROM records WHERE lab = ? AND path >= ? AND path < ? "
                         "ORDER BY path",
                         {lab, prefix, prefix + afterAnyKey}));
        });
    }

    Result<bool> write(const LabEpoch& labEpoch, std::span<const RecordChange> changes) override {
        return whileHolding(labEpoch, [&] {
            for (const RecordChange& change : changes) apply(labEpoch.lab, change);
        });
    }

    Result<bool> removeLab(const LabEpoch& labEpoch) override {
        return whileHolding(labEpoch,
                            [&] { sql_.run("DELETE FROM labs WHERE id = ?", {labEpoch.lab}); });
    }

private:
    std::size_t schemaVersion() { return std::stoul(sql_.run("PRAGMA user_version").at(0).at(0)); }

    bool migrate(Migrations migrations) {
        const std::size_t version = schemaVersion();
        checkSchemaVersion(version, migrations);
        for (const std::string_view migration : migrations.subspan(version)) sql_.script(migration);
        sql_.script(fmt::format("PRAGMA user_version = {}", migrations.size()));
        return true;
    }

    bool transaction(const std::function<bool()>& work) {
        sql_.run("BEGIN IMMEDIATE");
        try {
            const bool result = work();
            sql_.run("COMMIT");
            return result;
        } catch (...) {
            sql_.rollBack();
            throw;
        }
    }

    Result<bool> whileHolding(const LabEpoch& labEpoch, const std::function<void()>& work) {
        return catchSqlError([&] {
            return transaction([&] {
                const bool holds = !sql_.run("SELECT 1 FROM labs WHERE id = ? AND epoch = ?",
                                             {labEpoch.lab, std::to_string(labEpoch.epoch)})
                                        .empty();
                if (holds) work();
                return holds;
            });
        });
    }

    void apply(const std::string& lab, const RecordChange& change) {
        const std::string path = change.path();
        switch (change.action) {
            case RecordChange::Action::put:
                sql_.run(
                    "INSERT INTO records VALUES (?, ?, CAST(? AS BLOB)) "
                    "ON CONFLICT DO UPDATE SET value = excluded.value",
                    {lab, path, change.value});
                break;
            case RecordChange::Action::erase:
                sql_.run("DELETE FROM records WHERE lab = ? AND path = ?", {lab, path});
                break;
            case RecordChange::Action::erasePrefix:
                sql_.run("DELETE FROM records WHERE lab = ? AND path >= ? AND path < ?",
                         {lab, path, path + afterAnyKey});
                break;
        }
    }

    Sqlite sql_;
};

/// It holds students' work, so only its owner may read it. SQLite gives its log the same mode.
void createPrivately(const std::string& path) {
    const int file = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file >= 0) ::close(file);
}

}  // namespace

Migrations sqliteMigrations() {
    return sqliteSchema;
}

Result<std::unique_ptr<Database>> openSqlite(const std::string& path, Migrations migrations) {
    if (path != ":memory:") createPrivately(path);
    try {
        return std::make_unique<SqliteDatabase>(path, migrations);
    } catch (const SqlError& error) {
        return fail(fmt::format("cannot open {}: {}", path, error.what()));
    }
}

}  // namespace steplab
