#include <fmt/format.h>

#include <array>

#include "server/store/database.hpp"
#include "server/store/postgres.hpp"

namespace steplab {
namespace {

/// Add to the end, and never change one that has been released.
constexpr std::array<std::string_view, 1> postgresSchema{R"(
    CREATE TABLE labs (id text COLLATE "C" PRIMARY KEY, epoch bigint NOT NULL);
    CREATE TABLE records (
        lab text COLLATE "C" NOT NULL REFERENCES labs ON DELETE CASCADE,
        path text COLLATE "C" NOT NULL,
        value bytea NOT NULL,
        PRIMARY KEY (lab, path)
    );
    INSERT INTO labs VALUES ('', 0);
)"};

/// This is one statement, so that a daemon which is paused holds no lock. The share lock makes a
/// takeover wait for a write that has passed the check, and so see it.
constexpr const char* fencedWrite = R"(
    WITH held AS (SELECT id FROM labs WHERE id = $1::text AND epoch = $2::text::bigint FOR SHARE),
    put AS (
        INSERT INTO records
        SELECT held.id, new.path, new.value FROM held, unnest($3::text[], $4::bytea[]) new(path, value)
        ON CONFLICT (lab, path) DO UPDATE SET value = excluded.value),
    erased AS (
        DELETE FROM records USING held, unnest($5::text[], $6::text[]) span(first, last)
        WHERE lab = held.id AND path BETWEEN span.first AND span.last)
    SELECT id FROM held
)";

class PostgresDatabase final : public Database {
public:
    PostgresDatabase(const std::string& url, Migrations migrations) : sql_{url} {
        migrate(migrations);
    }

    Result<std::vector<LabEpoch>> labs() override {
        return catchSqlError(
            [&] { return labEpochsOf(sql_.run("SELECT id, epoch::text FROM labs ORDER BY id")); });
    }

    Result<> addLab(const std::string& lab) override {
        return catchSqlError(
            [&] { sql_.run("INSERT INTO labs VALUES ($1, 0) ON CONFLICT DO NOTHING", {lab}); });
    }

    Result<std::optional<LabEpoch>> takeLab(const std::string& lab) override {
        return catchSqlError([&] {
            const SqlRows taken = sql_.run(
                "UPDATE labs SET epoch = epoch + 1 WHERE id = $1 RETURNING id, epoch::text", {lab});
            return taken.empty() ? std::nullopt : std::optional{labEpochsOf(taken).front()};
        });
    }

    Result<std::vector<Record>> read(const std::string& lab, const std::string& prefix) override {
        constexpr const char* query =
            "SELECT path, value FROM records WHERE lab = $1 AND path BETWEEN $2 AND $3 ORDER BY "
            "path";
        return catchSqlError(
            [&] { return recordsOf(sql_.run(query, {lab, prefix, prefix + afterAnyKey})); });
    }

    Result<bool> write(const LabEpoch& labEpoch, std::span<const RecordChange> changes) override {
        std::vector<std::string> paths;
        std::vector<std::string> values;
        std::vector<std::string> firstErased;
        std::vector<std::string> lastErased;
        for (const RecordChange& change : changes) {
            if (change.action == RecordChange::Action::put) {
                paths.push_back(change.path());
                values.push_back(change.value);
                continue;
            }
            firstErased.push_back(change.path());
            lastErased.push_back(change.path());
            if (change.action == RecordChange::Action::erasePrefix)
                lastErased.back() += afterAnyKey;
        }
        return catchSqlError([&] {
            using enum PostgresType;
            return !sql_.run(fencedWrite,
                             {labEpoch.lab, std::to_string(labEpoch.epoch),
                              postgresArray(text, paths), postgresArray(bytea, values),
                              postgresArray(text, firstErased), postgresArray(text, lastErased)})
                        .empty();
        });
    }

    Result<bool> removeLab(const LabEpoch& labEpoch) override {
        return catchSqlError([&] {
            return !sql_.run(
                            "DELETE FROM labs WHERE id = $1 AND epoch = $2::text::bigint RETURNING "
                            "id",
                            {labEpoch.lab, std::to_string(labEpoch.epoch)})
                        .empty();
        });
    }

private:
    /// Daemons that start together take turns by an advisory lock, and each step is one message.
    void migrate(Migrations migrations) {
        constexpr std::string_view lock = "SELECT pg_advisory_xact_lock(hashtext('steplab'))";
        sql_.script(fmt::format(
            "{}; CREATE TABLE IF NOT EXISTS migrations (version integer PRIMARY KEY)", lock));
        const std::size_t found =
            std::stoul(sql_.run("SELECT count(*)::text FROM migrations").at(0).at(0));
        checkSchemaVersion(found, migrations);
        for (std::size_t version = found; version < migrations.size(); ++version) {
            sql_.script(fmt::format(
                "{}; DO $step$ BEGIN INSERT INTO migrations VALUES ({}) ON CONFLICT DO NOTHING; "
                "IF FOUND THEN {} END IF; END $step$",
                lock, version + 1, migrations[version]));
        }
    }

    Postgres sql_;
};

}  // namespace

Migrations postgresMigrations() {
    return postgresSchema;
}

Result<std::unique_ptr<Database>> openPostgres(const std::string& url, Migrations migrations) {
    try {
        return std::make_unique<PostgresDatabase>(url, migrations);
    } catch (const SqlError& error) {
        return fail(fmt::format("cannot use PostgreSQL: {}", error.what()));
    }
}

}  // namespace steplab
