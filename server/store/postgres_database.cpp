#include <fmt/format.h>

#include "server/store/database.hpp"
#include "server/store/postgres.hpp"
#include "server/store/postgres_schema.hpp"

namespace steplab {
namespace {

/// This walks the index a row at a time, so the server reads nothing beyond the page either.
constexpr const char* postgresPageQuery = R"(
    WITH RECURSIVE page AS (
        (SELECT path, value, octet_length(path) + octet_length(value)::numeric AS total FROM records
         WHERE lab = $1 AND path BETWEEN $2 AND $3
             AND EXISTS (SELECT FROM labs WHERE lab = $1 AND NOT removed)
         ORDER BY path LIMIT 1)
        UNION ALL
        SELECT next.path, next.value, total + octet_length(next.path) + octet_length(next.value)
        FROM page, LATERAL (
            SELECT path, value FROM records WHERE lab = $1 AND path > page.path AND path <= $3
            ORDER BY path LIMIT 1) next
        WHERE total < $4::text::numeric)
    SELECT path, value FROM page ORDER BY path
)";

/// The check of `removed` is repeated, as another daemon may have added the lab again meanwhile.
constexpr const char* postgresReclaimStatement = R"(
    WITH gone AS (SELECT lab FROM labs WHERE lab = $1 AND removed FOR NO KEY UPDATE),
    sizes AS (DELETE FROM record_sizes WHERE lab = (TABLE gone) AND path <= $2)
    DELETE FROM records WHERE lab = (TABLE gone) AND path <= $2
)";

class PostgresDatabase final : public Database {
public:
    explicit PostgresDatabase(const std::string& url) : sql_{url}, version_{schemaVersion()} {}

    std::size_t version() const { return version_; }

    /// Daemons that start together take turns by an advisory lock, and each step is one message.
    void migrate(Migrations migrations) {
        checkSchemaVersion(version_, migrations);
        const std::size_t found = version_;
        for (; version_ < migrations.size(); ++version_) {
            sql_.script(fmt::format(
                "SELECT pg_advisory_xact_lock(hashtext('steplab')); "
                "CREATE TABLE IF NOT EXISTS migrations (version integer PRIMARY KEY); "
                "DO $step$ BEGIN INSERT INTO migrations VALUES ({}) ON CONFLICT DO NOTHING; "
                "IF FOUND THEN {} END IF; END $step$",
                version_ + 1, migrations[version_]));
        }
        logMigration(found, migrations);
    }

    Result<std::vector<LabEpoch>> labs() override {
        const char* query =
            version_ == 1 ? "SELECT id, epoch::text FROM labs ORDER BY id"
                          : "SELECT lab, epoch::text FROM labs WHERE NOT removed ORDER BY lab";
        return catchSqlError([&] { return labEpochsOf(sql_.run(query)); });
    }

    Result<> addLab(const std::string& lab) override {
        return catchSqlError([&] {
            forgetIfRemoved(lab);
            sql_.run("INSERT INTO labs VALUES ($1, 0, false) ON CONFLICT DO NOTHING", {lab});
        });
    }

    Result<std::optional<LabEpoch>> takeLab(const std::string& lab) override {
        return catchSqlError([&] {
            const SqlRows taken = sql_.run(
                "UPDATE labs SET epoch = epoch + 1 WHERE lab = $1 AND NOT removed "
                "RETURNING lab, epoch::text",
                {lab});
            return taken.empty() ? std::nullopt : std::optional{labEpochsOf(taken).front()};
        });
    }

    Result<std::vector<Record>> read(const std::string& lab, const std::string& prefix,
                                     const ReadPage& page) override {
        return catchSqlError([&] {
            return recordsOf(
                sql_.run(postgresPageQuery, {lab, firstPathOf(prefix, page.after),
                                             prefix + afterAnyKey, std::to_string(page.bytes)}));
        });
    }

    Result<> scan(const std::string& lab, const std::function<bool(RecordChange)>& visit) override {
        const std::string query =
            version_ == 1
                ? fmt::format(
                      "SELECT path, value, owner FROM records JOIN ({}) sizes "
                      "USING (lab, path) WHERE lab = $1",
                      postgresSizesOfVersion1)
                : "SELECT path, value, coalesce(owner, '') FROM labs JOIN records USING (lab) "
                  "LEFT JOIN record_sizes USING (lab, path) WHERE lab = $1 AND NOT removed";
        return catchSqlError([&] {
            sql_.forEachRow(query.c_str(), {lab},
                            [&](SqlRow row) { return visit(putOf(std::move(row))); });
        });
    }

    Result<StoredBytes> storedBytes(const std::string& lab) override {
        return catchSqlError([&] {
            return storedBytesOf(
                sql_.run("SELECT owner, bytes::text FROM labs JOIN owner_sizes USING (lab) "
                         "WHERE lab = $1 AND NOT removed",
                         {lab}));
        });
    }

    Result<std::optional<StoredBytes>> write(const LabEpoch& labEpoch,
                                             std::span<const RecordChange> changes) override {
        const auto column = [changes](PostgresType type, const auto& field) {
            std::vector<std::string> elements;
            for (const RecordChange& change : changes) {
                elements.push_back(std::invoke(field, change));
            }
            return postgresArray(type, elements);
        };
        const auto sizeOf = [](const RecordChange& change) {
            const bool isPut = change.action == RecordChange::Action::put;
            return std::to_string(isPut ? change.storedSize() : 0);
        };
        return catchSqlError([&] {
            using enum PostgresType;
            const SqlRows growth = sql_.run(
                "SELECT whose, growth::text FROM write_records($1, $2::text::bigint, $3, $4, $5, "
                "$6::text[]::bigint[], $7)",
                {labEpoch.lab, std::to_string(labEpoch.epoch), column(text, &RecordChange::path),
                 column(text, lastPathOf), column(text, &RecordChange::owner), column(text, sizeOf),
                 column(bytea, &RecordChange::value)});
            return growth.empty() ? std::nullopt : std::optional{storedBytesOf(growth)};
        });
    }

    Result<bool> removeLab(const LabEpoch& labEpoch) override {
        return catchSqlError([&] {
            const SqlRows removed = sql_.run(
                "UPDATE labs SET removed = true WHERE lab = $1 AND NOT removed "
                "AND $2::text::bigint IN (epoch, $3::text::bigint) RETURNING lab",
                {labEpoch.lab, std::to_string(labEpoch.epoch), std::to_string(anyEpoch)});
            return !removed.empty();
        });
    }

    /// PostgreSQL's own vacuum makes the deleted rows' space free for new ones.
    Result<bool> reclaimSpace() override {
        return catchSqlError([&] {
            const SqlRows removed = sql_.run("SELECT lab FROM labs WHERE removed LIMIT 1");
            if (removed.empty()) return false;
            const std::string& lab = removed.front().at(0);
            const SqlRows sizes = sql_.run(
                "SELECT path, bytes::text FROM record_sizes WHERE lab = $1 ORDER BY path "
                "LIMIT $2::text::bigint",
                {lab, std::to_string(reclaimedRecords)});
            if (sizes.empty()) {
                forgetIfRemoved(lab);
            } else {
                sql_.run(postgresReclaimStatement, {lab, lastPathToReclaim(sizes)});
            }
            return true;
        });
    }

private:
    /// This only reads, so that a server with a full disk can still be opened.
    std::size_t schemaVersion() {
        if (sql_.run("SELECT '' WHERE to_regclass('migrations') IS NOT NULL").empty()) return 0;
        return std::stoul(sql_.run("SELECT count(*)::text FROM migrations").at(0).at(0));
    }

    /// Whatever is left of the lab's records goes with it.
    void forgetIfRemoved(const std::string& lab) {
        sql_.run("DELETE FROM labs WHERE lab = $1 AND removed", {lab});
    }

    Postgres sql_;
    std::size_t version_;
};

Result<std::unique_ptr<Database>> connectToPostgres(
    const std::string& url, const std::function<void(PostgresDatabase&)>& prepare) {
    try {
        auto database = std::make_unique<PostgresDatabase>(url);
        prepare(*database);
        return database;
    } catch (const SqlError& error) {
        return fail(fmt::format("cannot use PostgreSQL: {}", error.what()));
    }
}

}  // namespace

Result<std::unique_ptr<Database>> openPostgres(const std::string& url, Migrations migrations) {
    return connectToPostgres(url,
                             [&](PostgresDatabase& database) { database.migrate(migrations); });
}

Result<std::unique_ptr<Database>> openExistingPostgres(const std::string& url) {
    return connectToPostgres(url, [](const PostgresDatabase& database) {
        if (database.version() == 0) throw SqlError{"there is no Steplab data in this database"};
        checkSchemaVersion(database.version(), postgresMigrations());
    });
}

}  // namespace steplab
