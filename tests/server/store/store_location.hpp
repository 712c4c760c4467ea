#pragma once

#include <filesystem>

#include "server/store/database.hpp"
#include "server/store/postgres.hpp"
#include "server/store/sqlite.hpp"
#include "tests/server/store/postgres_server.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {

/// An empty store of one kind, which can be opened many times.
struct Location {
    ScratchFolder folder;
    std::string text;

    explicit Location(const std::string& kind)
        : text{kind == "SQLite" ? folder.path : PostgresServer::shared().createDatabase()} {
        UNSCOPED_INFO(kind);
    }

    bool isPostgres() const { return isPostgresUrl(text); }
    std::string file() const { return folder.path + "/steplab.db"; }
    Migrations migrations() const {
        return isPostgres() ? postgresMigrations() : sqliteMigrations();
    }

    std::unique_ptr<Database> open() const { return orThrow(openDatabase(text)); }
    Result<std::unique_ptr<Database>> openWith(Migrations steps) const {
        return isPostgres() ? openPostgres(text, steps) : openSqlite(file(), steps);
    }

    /// Runs a statement behind the store's back.
    SqlRows run(const char* sql, std::initializer_list<std::string_view> parameters = {}) const {
        return isPostgres() ? Postgres{text}.run(sql, parameters)
                            : Sqlite{file()}.run(sql, parameters);
    }

    /// Adds a record as schema version 1 did.
    void putInVersion1(const std::string& lab, const Record& record) const {
        run(isPostgres() ? "INSERT INTO records VALUES ($1, $2, $3)"
                         : "INSERT INTO records VALUES (?, ?, CAST(? AS BLOB))",
            {lab, record.key, record.value});
    }

    /// Makes this the store that the released version left, in schema version 1.
    void fillAsReleased() const {
        std::filesystem::copy_file("tests/released/store/steplab.db", file());
        if (!isPostgres()) return;
        orThrow(openWith(migrations().first(1)));
        Sqlite released{file()};
        Postgres copy{text};
        for (const SqlRow& row : released.run("SELECT id, epoch FROM labs WHERE id <> ''")) {
            copy.run("INSERT INTO labs VALUES ($1, $2::text::bigint)", {row[0], row[1]});
        }
        for (const SqlRow& row : released.run("SELECT lab, path, value FROM records")) {
            copy.run("INSERT INTO records VALUES ($1, $2, $3)", {row[0], row[1], row[2]});
        }
    }
};

inline auto everyKind() {
    return Catch::Generators::values<std::string>({"SQLite", "PostgreSQL"});
}

inline LabEpoch addAndTake(Database& database, const std::string& lab) {
    REQUIRE(database.addLab(lab));
    return orThrow(database.takeLab(lab)).value();
}

inline bool written(Database& database, const LabEpoch& labEpoch,
                    const std::vector<RecordChange>& changes) {
    return orThrow(database.write(labEpoch, changes)).has_value();
}

inline RecordChange ownedPut(std::string owner, std::string key, std::string value) {
    RecordChange change = RecordChange::put("k", std::move(key), std::move(value));
    change.owner = std::move(owner);
    return change;
}

/// Adds this many records of 100 kB each.
inline void fillLab(Database& database, const LabEpoch& labEpoch, int records) {
    std::vector<RecordChange> changes;
    for (int index = 0; index < records; ++index) {
        changes.push_back(ownedPut("ann", std::to_string(index), std::string(100'000, 'x')));
    }
    REQUIRE(written(database, labEpoch, changes));
}

/// Gives the number of calls that had work to do.
inline int reclaimAll(Database& database) {
    int calls = 0;
    while (orThrow(database.reclaimSpace())) ++calls;
    return calls;
}

}  // namespace steplab::test
