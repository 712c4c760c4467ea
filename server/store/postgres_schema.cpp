#include "server/store/postgres_schema.hpp"

#include <array>

#include "server/store/database.hpp"

// docs/store.md describes the tables. Add a migration at the end, and never change one that has
// been released.
namespace steplab {
namespace {

constexpr std::string_view postgresVersion1 = R"(
    CREATE TABLE labs (id text COLLATE "C" PRIMARY KEY, epoch bigint NOT NULL);
    CREATE TABLE records (
        lab text COLLATE "C" NOT NULL REFERENCES labs ON DELETE CASCADE,
        path text COLLATE "C" NOT NULL,
        value bytea NOT NULL,
        PRIMARY KEY (lab, path)
    );
    INSERT INTO labs VALUES ('', 0);
)";

/// A write is one call of this function, so that a daemon which is paused holds no lock. The lock
/// on the lab's row makes a takeover wait for a write that has passed the check, and so see it.
///
/// Each change covers the paths from its first to its last, and one whose size is 0 erases them.
/// The result has no row when the epoch has moved on, and otherwise at least one. Scans are turned
/// off because a plan that was made while a table was small is kept as it grows.
constexpr std::string_view postgresWriteFunction = R"(
    CREATE FUNCTION write_records(
        the_lab text, held_epoch bigint,
        firsts text[], lasts text[], owners text[], sizes bigint[], contents bytea[])
    RETURNS TABLE (whose text, growth bigint) LANGUAGE plpgsql SET enable_seqscan = off AS $write$
    DECLARE
        change record;
        gone record;
        all_owners text[] := owners || ''::text;
        all_growth bigint[] := sizes || 0::bigint;
    BEGIN
        PERFORM FROM labs WHERE lab = the_lab AND NOT removed AND held_epoch IN (epoch, -1)
            FOR NO KEY UPDATE;
        IF NOT FOUND THEN RETURN; END IF;

        FOR change IN SELECT * FROM unnest(firsts, lasts, owners, sizes, contents)
            AS given(first, last, owner, bytes, value)
        LOOP
            FOR gone IN DELETE FROM record_sizes
                WHERE lab = the_lab AND path BETWEEN change.first AND change.last
                RETURNING owner, bytes
            LOOP
                all_owners := array_append(all_owners, gone.owner);
                all_growth := array_append(all_growth, -gone.bytes);
            END LOOP;
            IF change.bytes = 0 THEN
                DELETE FROM records
                    WHERE lab = the_lab AND path BETWEEN change.first AND change.last;
            ELSE
                INSERT INTO records VALUES (the_lab, change.first, change.value)
                    ON CONFLICT (lab, path) DO UPDATE SET value = excluded.value;
                INSERT INTO record_sizes VALUES (the_lab, change.first, change.owner, change.bytes);
            END IF;
        END LOOP;

        FOR whose, growth IN SELECT owner, sum(bytes)
            FROM unnest(all_owners, all_growth) AS part(owner, bytes) GROUP BY owner
        LOOP
            IF growth <> 0 THEN
                INSERT INTO owner_sizes VALUES (the_lab, whose, growth)
                    ON CONFLICT (lab, owner) DO UPDATE SET bytes = owner_sizes.bytes + growth;
            END IF;
            RETURN NEXT;
        END LOOP;
    END $write$;
)";

/// Owners have a table of their own, so that the migration rewrites no value. Every change that a
/// daemon of version 1 can make names `labs.id`, or gives `removed` no value, and so fails.
std::string postgresVersion2() {
    return R"(
        ALTER TABLE labs RENAME COLUMN id TO lab;
        ALTER TABLE labs ADD COLUMN removed boolean NOT NULL DEFAULT false;
        ALTER TABLE labs ALTER COLUMN removed DROP DEFAULT;
        CREATE TABLE record_sizes (
            lab text COLLATE "C" NOT NULL REFERENCES labs ON DELETE CASCADE,
            path text COLLATE "C" NOT NULL,
            owner text COLLATE "C" NOT NULL,
            bytes bigint NOT NULL,
            PRIMARY KEY (lab, path)
        );
        CREATE TABLE owner_sizes (
            lab text COLLATE "C" NOT NULL REFERENCES labs ON DELETE CASCADE,
            owner text COLLATE "C" NOT NULL,
            bytes bigint NOT NULL,
            PRIMARY KEY (lab, owner)
        );
        INSERT INTO record_sizes )" +
           std::string{postgresSizesOfVersion1} + R"(;
        INSERT INTO owner_sizes SELECT lab, owner, sum(bytes) FROM record_sizes GROUP BY lab, owner;
    )" + std::string{postgresWriteFunction};
}

}  // namespace

static_assert(recordOverhead == 64 && anyEpoch == -1, "a change to these needs a migration");

// A pattern finds the owner, because a cast to `json` would fail the query on one damaged record.
// The pattern cannot match inside a name, where every quote has a backslash before it.
constexpr std::string_view postgresSizesOfVersion1 = R"sql(
    SELECT lab, path, coalesce(CASE
        WHEN path ~ '^(check|standing)/' THEN split_part(path, '/', 3)
        WHEN path ~ '^(machine|archive|draft|source)/' THEN (
            SELECT substring(encode(info.value, 'escape')
                             FROM '"owner"\s*:\s*\{[^{}]*"id"\s*:\s*"([^"\\]*)"')
            FROM records info
            WHERE info.lab = own.lab
                AND info.path = 'machine' || substr(own.path, strpos(own.path, '/')))
        END, '') AS owner, octet_length(path) + octet_length(value) + 64 AS bytes
    FROM records own
)sql";

Migrations postgresMigrations() {
    static const std::string version2 = postgresVersion2();
    static const std::array<std::string_view, 2> all{postgresVersion1, version2};
    return all;
}

}  // namespace steplab
