#include "server/store/sqlite_file.hpp"
#include "tests/server/store/child_process.hpp"
#include "tests/server/store/store_location.hpp"

namespace steplab::test {
namespace {

const std::string releasedLab = "d6hqkft3sp";
const std::string releasedMember = "x06tb8rd8w";

using Owners = std::map<std::string, std::string>;

/// Gives each path's owner, and checks the totals against the records.
Owners ownersIn(Database& database, const std::string& lab) {
    Owners owners;
    StoredBytes bytes;
    REQUIRE(database.scan(lab, [&](const RecordChange& change) {
        owners[change.path()] = change.owner;
        bytes[change.owner] += static_cast<std::int64_t>(change.storedSize());
        return true;
    }));
    CHECK(orThrow(database.storedBytes(lab)) == bytes);
    return owners;
}

SqlRows allRowsOf(const Location& location) {
    return location.run("SELECT lab, path, value FROM records ORDER BY lab, path");
}

bool isInVersion1(const Location& location) {
    return catchSqlError([&] { location.run("SELECT id FROM labs"); }).has_value();
}

void checkReleasedOwners(Database& database) {
    const Owners owners = ownersIn(database, releasedLab);
    CHECK(owners.size() == 32);
    for (const auto& [path, owner] : owners) {
        const bool isLabs =
            path.starts_with("lab/") || path.starts_with("member/") || path.starts_with("exercise");
        CHECK(owner == (isLabs ? "" : releasedMember));
    }
    CHECK(ownersIn(database, "").at("archive/gp3330s5tn") == "administrator");
}

TEST_CASE("the released store keeps every record, and each gets its owner") {
    const Location location{GENERATE(everyKind())};
    location.fillAsReleased();
    const SqlRows before = allRowsOf(location);
    checkReleasedOwners(*location.open());
    CHECK(allRowsOf(location) == before);
}

TEST_CASE("odd and damaged records do not stop the migration") {
    const Location location{GENERATE(everyKind())};
    orThrow(location.openWith(location.migrations().first(1)));
    const std::vector<Record> records{
        {"machine/bad", {"\xff\0{\"own", 7}},
        {"source/bad", "text"},
        {"draft/orphan", "{}"},
        {"machine/list", "[1]"},
        {"machine/sly", R"({"name":"\"owner\":{\"id\":\"bob\"}","owner":{"id":"ann"}})"},
        {"check/short", ""},
        {"plain", ""}};
    Owners expected;
    for (const Record& record : records) {
        location.putInVersion1("", record);
        expected[record.key] = record.key == "machine/sly" ? "ann" : "";
    }
    CHECK(ownersIn(*location.open(), "") == expected);
}

TEST_CASE("a kill in the middle of the migration leaves version 1, which then migrates") {
    const Location location{GENERATE(everyKind())};
    location.fillAsReleased();
    const SqlRows before = allRowsOf(location);

    // The real migration is followed by a statement that never ends, so the kill cannot come late.
    // In SQLite, a table larger than the cache first forces the uncommitted pages into the log.
    const std::string endless =
        std::string{location.migrations()[1]} +
        (location.isPostgres()
             ? "PERFORM pg_sleep(3600);"
             : "CREATE TABLE filler AS SELECT zeroblob(8000000); "
               "WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT count(*) FROM n;");
    const std::vector<std::string_view> steps{location.migrations()[0], endless};
    if (location.isPostgres()) {
        // Without this the server would notice the kill only when the statement had ended.
        const std::string name = location.text.substr(location.text.rfind('/') + 1);
        location.run(
            ("ALTER DATABASE " + name + " SET client_connection_check_interval = 10").c_str());
    }
    const auto isMidway = [&] {
        if (!location.isPostgres()) return fileSizeOrZero(location.file() + "-wal") > 4'000'000;
        return !location.run("SELECT '' FROM pg_stat_activity WHERE wait_event = 'PgSleep'")
                    .empty();
    };
    ChildProcess migrating{[&] { return location.openWith(steps).has_value(); }};
    REQUIRE(eventually(isMidway));
    migrating.kill();

    CHECK(isInVersion1(location));
    checkReleasedOwners(*location.open());
    CHECK(allRowsOf(location) == before);
}

TEST_CASE("a released daemon can change nothing in a migrated store") {
    const Location location{GENERATE(everyKind())};
    location.fillAsReleased();
    // Each of its writes begins with the first of these.
    const char* statement = GENERATE("SELECT id FROM labs WHERE id = '' AND epoch = 0",
                                     "UPDATE labs SET epoch = epoch + 1 WHERE id = 'none'",
                                     "DELETE FROM labs WHERE id = 'none'",
                                     "INSERT INTO labs VALUES ('new', 0) ON CONFLICT DO NOTHING");
    CHECK_NOTHROW(location.run(statement));
    location.open();
    CHECK_THROWS_AS(location.run(statement), SqlError);
}

TEST_CASE("a backup gives a released store's records their owners, and leaves it unmigrated") {
    const Location source{GENERATE(everyKind())};
    source.fillAsReleased();
    const Location destination{"SQLite"};
    const auto copy = destination.open();
    CHECK(orThrow(copyDatabase(*orThrow(openExistingDatabase(source.text)), *copy)) == 1);
    CHECK(isInVersion1(source));
    CHECK(allRowsOf(destination) == allRowsOf(source));
    checkReleasedOwners(*copy);
}

}  // namespace
}  // namespace steplab::test
