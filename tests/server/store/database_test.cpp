#include "server/store/database.hpp"

#include <atomic>
#include <thread>

#include "tests/server/store/postgres_server.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

using Records = std::vector<Record>;

/// An empty store of one kind, which can be opened many times.
struct Location {
    ScratchFolder folder;
    std::string text;

    explicit Location(const std::string& kind)
        : text{kind == "SQLite" ? folder.path : PostgresServer::shared().createDatabase()} {
        UNSCOPED_INFO(kind);
    }
    std::unique_ptr<Database> open() const { return orThrow(openDatabase(text)); }
};

auto everyKind() {
    return Catch::Generators::values<std::string>({"SQLite", "PostgreSQL"});
}

LabEpoch addAndTake(Database& database, const std::string& lab) {
    REQUIRE(database.addLab(lab));
    return orThrow(database.takeLab(lab)).value();
}

bool written(Database& database, const LabEpoch& labEpoch,
             const std::vector<RecordChange>& changes) {
    return orThrow(database.write(labEpoch, changes));
}

TEST_CASE("a database keeps any bytes, in the order of their keys") {
    const Location location{GENERATE(everyKind())};
    std::string bytes = "'); DROP TABLE records; --";
    for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
    {
        const auto database = location.open();
        const LabEpoch labEpoch = addAndTake(*database, "lab");
        CHECK(written(*database, labEpoch,
                      {RecordChange::put("k", "b", "old"), RecordChange::put("k", "a", ""),
                       RecordChange::put("k", "B", "capital"),
                       RecordChange::put("kk", "a", "another kind")}));
        CHECK(written(*database, labEpoch, {RecordChange::put("k", "b", bytes)}));
        CHECK(written(*database, labEpoch, {}));
    }
    CHECK(orThrow(location.open()->readKind("lab", "k")) ==
          Records{{"B", "capital"}, {"a", ""}, {"b", bytes}});
}

TEST_CASE("a key and a prefix are erased exactly, and only in their lab") {
    const Location location{GENERATE(everyKind())};
    const auto database = location.open();
    const LabEpoch ours = addAndTake(*database, "ours");
    std::vector<RecordChange> all;
    for (const char* key : {"a", "a1", "b%", "b%~", "bc", "c"})
        all.push_back(RecordChange::put("k", key, "v"));
    CHECK(written(*database, ours, all));
    CHECK(written(*database, addAndTake(*database, "theirs"), all));

    CHECK(orThrow(database->readKind("ours", "k", "b%")).size() == 2);
    CHECK(written(*database, ours,
                  {RecordChange::erase("k", "a"), RecordChange::erasePrefix("k", "b%")}));
    CHECK(orThrow(database->readKind("ours", "k")) ==
          Records{{"a1", "v"}, {"bc", "v"}, {"c", "v"}});

    CHECK(orThrow(database->removeLab(ours)));
    CHECK(orThrow(database->read("ours", "")).empty());
    CHECK_FALSE(orThrow(database->takeLab("ours")));
    CHECK_FALSE(written(*database, ours, all));
    CHECK(orThrow(database->read("theirs", "")).size() == all.size());
    CHECK(orThrow(database->labs()) == std::vector<LabEpoch>{outsideLabs, {"theirs", 1}});
}

TEST_CASE("a daemon that has lost a lab can change nothing in it") {
    const Location location{GENERATE(everyKind())};
    const auto first = location.open();
    const auto second = location.open();
    const LabEpoch old = addAndTake(*first, "lab");
    CHECK(written(*first, old, {RecordChange::put("k", "a", "kept")}));

    const LabEpoch taken = orThrow(second->takeLab("lab")).value();
    CHECK(taken.epoch == old.epoch + 1);
    CHECK_FALSE(written(
        *first, old, {RecordChange::put("k", "a", "late"), RecordChange::put("k", "b", "late")}));
    CHECK_FALSE(written(*first, old, {RecordChange::erasePrefix("k", "")}));
    CHECK_FALSE(orThrow(first->removeLab(old)));
    CHECK(orThrow(second->readKind("lab", "k")) == Records{{"a", "kept"}});
    CHECK(written(*second, taken, {RecordChange::put("k", "a", "new")}));
}

TEST_CASE("whoever takes a lab amid writes reads the last one that was acknowledged") {
    const Location location{GENERATE(everyKind())};
    const auto writer = location.open();
    const auto taker = location.open();
    for (int round = 0; round < 10; ++round) {
        const LabEpoch labEpoch = addAndTake(*writer, "lab");
        std::atomic<int> acknowledged = 0;
        std::thread writing{[&] {
            for (int count = 1; count <= 200; ++count) {
                const RecordChange change = RecordChange::put("k", "count", std::to_string(count));
                if (!writer->write(labEpoch, {&change, 1}).value_or(false)) break;
                acknowledged = count;
                acknowledged.notify_one();
            }
        }};
        acknowledged.wait(0);
        const bool isTaken = taker->takeLab("lab").has_value();
        const auto seen = taker->readKind("lab", "k");
        writing.join();
        CHECK(isTaken);
        CHECK(orThrow(seen).at(0).value == std::to_string(acknowledged));
    }
}

TEST_CASE("migrations run once, all or nothing, and a newer schema is refused") {
    const Location location{GENERATE(everyKind())};
    const bool isPostgres = isPostgresUrl(location.text);
    const auto openWith = [&](std::string_view next) {
        const Migrations released = isPostgres ? postgresMigrations() : sqliteMigrations();
        std::vector<std::string_view> all{released.begin(), released.end()};
        all.push_back(next);
        return isPostgres ? openPostgres(location.text, all)
                          : openSqlite(location.text + "/steplab.db", all);
    };
    addAndTake(*location.open(), "lab");

    CHECK_FALSE(openWith("UPDATE labs SET epoch = 50 WHERE id = 'lab'; DROP TABLE missing;"));
    CHECK(orThrow(location.open()->labs()).back().epoch == 1);

    const std::string_view next = "UPDATE labs SET epoch = epoch + 10 WHERE id = 'lab';";
    CHECK(openWith(next));
    CHECK(orThrow(orThrow(openWith(next))->labs()).back().epoch == 11);
    CHECK_THAT(openDatabase(location.text).error().message, contains("a newer Steplab"));
}

TEST_CASE("a backup copies between any two kinds of store, and never over data") {
    const Location source{GENERATE(everyKind())};
    const Location destination{GENERATE(everyKind())};
    const auto from = source.open();
    const auto to = destination.open();
    const LabEpoch labEpoch = addAndTake(*from, "lab");
    CHECK(written(*from, labEpoch,
                  {RecordChange::put("k", "a", {"\0\xff", 2}), RecordChange::put("l", "b", "2")}));
    CHECK(written(*from, outsideLabs, {RecordChange::put("k", "a", "outside")}));

    CHECK(orThrow(copyDatabase(*from, *to)) == 1);
    for (const char* lab : {"", "lab"})
        CHECK(orThrow(to->read(lab, "")) == orThrow(from->read(lab, "")));
    CHECK(
        written(*from, labEpoch, {RecordChange::put("k", "a", "the daemon still holds its lab")}));
    CHECK_THAT(copyDatabase(*from, *to).error().message, contains("already holds data"));
}

TEST_CASE("PostgreSQL that restarts gives errors meanwhile, and is then used again") {
    const Location location{"PostgreSQL"};
    const auto database = location.open();
    const auto idle = location.open();
    const LabEpoch labEpoch = addAndTake(*database, "lab");
    const RecordChange change = RecordChange::put("k", "a", "1");

    PostgresServer::shared().stop();
    CHECK_FALSE(database->write(labEpoch, {&change, 1}).has_value());
    PostgresServer::shared().start();

    CHECK(written(*idle, labEpoch, {change}));
    for (int attempt = 0; attempt < 600 && !database->labs(); ++attempt) {
        std::this_thread::sleep_for(std::chrono::milliseconds{100});
    }
    CHECK(written(*database, labEpoch, {change}));
}

TEST_CASE("a store that cannot be opened says why, and keeps its password to itself") {
    const ScratchFolder folder;
    CHECK_THAT(openExistingDatabase(folder.path).error().message, contains("no Steplab data"));
    std::ofstream{folder.path + "/steplab.db"} << "These are not the first bytes of a database.";
    CHECK_THAT(openDatabase(folder.path).error().message, contains("not a database"));
    CHECK_THAT(openDatabase(folder.path + "/steplab.db/data").error().message,
               contains("Not a directory"));

    const std::string url = PostgresServer::shared().createDatabase();
    CHECK_THAT(openDatabase(url + "x?password=hunter2").error().message,
               contains("does not exist") && !contains("hunter2"));
    CHECK_THAT(openDatabase(url + "?password=hunter2%").error().message,
               contains("malformed") && !contains("hunter2"));
}

TEST_CASE("only its owner can read an SQLite store") {
    namespace fs = std::filesystem;
    const Location location{"SQLite"};
    const auto database = location.open();
    addAndTake(*database, "lab");
    for (const fs::directory_entry& file : fs::directory_iterator{location.text}) {
        CHECK(file.status().permissions() == (fs::perms::owner_read | fs::perms::owner_write));
    }
}

}  // namespace
}  // namespace steplab::test
