#include "server/store/sqlite_schema.hpp"

#include <array>

#include "server/store/database.hpp"

// docs/store.md describes the tables. Add a migration at the end, and never change one that has
// been released.
namespace steplab {
namespace {

constexpr std::string_view sqliteVersion1 = R"(
    CREATE TABLE labs (id TEXT PRIMARY KEY, epoch INTEGER NOT NULL) STRICT;
    CREATE TABLE records (
        lab TEXT NOT NULL REFERENCES labs ON DELETE CASCADE,
        path TEXT NOT NULL,
        value BLOB NOT NULL,
        PRIMARY KEY (lab, path)
    ) STRICT;
    INSERT INTO labs VALUES ('', 0);
)";

/// Owners have a table of their own, so that the migration rewrites no value. Every change that a
/// daemon of version 1 can make names `labs.id`, so renaming that column shuts such a daemon out.
std::string sqliteVersion2() {
    return R"(
        ALTER TABLE labs RENAME COLUMN id TO lab;
        ALTER TABLE labs ADD COLUMN removed INTEGER NOT NULL DEFAULT FALSE;
        CREATE TABLE record_sizes (
            lab TEXT NOT NULL REFERENCES labs ON DELETE CASCADE,
            path TEXT NOT NULL,
            owner TEXT NOT NULL,
            bytes INTEGER NOT NULL,
            PRIMARY KEY (lab, path)
        ) STRICT, WITHOUT ROWID;
        CREATE TABLE owner_sizes (
            lab TEXT NOT NULL REFERENCES labs ON DELETE CASCADE,
            owner TEXT NOT NULL,
            bytes INTEGER NOT NULL,
            PRIMARY KEY (lab, owner)
        ) STRICT, WITHOUT ROWID;
        INSERT INTO record_sizes )" +
           std::string{sqliteSizesOfVersion1} + R"(;
        INSERT INTO owner_sizes SELECT lab, owner, sum(bytes) FROM record_sizes GROUP BY lab, owner;
    )";
}

}  // namespace

static_assert(recordOverhead == 64, "the stored sizes include it, so a change needs a migration");

constexpr std::string_view sqliteSizesOfVersion1 = R"(
    SELECT lab, path, coalesce(CASE
        WHEN kind IN ('check', 'standing') AND instr(key, '/') > 0
            THEN substr(after_exercise, 1, instr(after_exercise || '/', '/') - 1)
        WHEN kind IN ('machine', 'archive', 'draft', 'source') THEN (
            SELECT json_extract(CAST(info.value AS TEXT), '$.owner.id') FROM records info
            WHERE info.lab = parts.lab AND info.path = 'machine/' || parts.key
                AND json_valid(CAST(info.value AS TEXT)))
        END, '') AS owner, bytes
    FROM (SELECT *, substr(key, instr(key, '/') + 1) AS after_exercise FROM (
        SELECT lab, path, length(path) + length(value) + 64 AS bytes,
            substr(path, 1, instr(path, '/') - 1) AS kind, substr(path, instr(path, '/') + 1) AS key
        FROM records)) parts
)";

Migrations sqliteMigrations() {
    static const std::string version2 = sqliteVersion2();
    static const std::array<std::string_view, 2> all{sqliteVersion1, version2};
    return all;
}

}  // namespace steplab
