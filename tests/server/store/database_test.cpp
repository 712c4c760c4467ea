#include "server/store/database.hpp"

#include <atomic>
#include <thread>

#include "tests/server/store/store_location.hpp"

namespace steplab::test {
namespace {

using Records = std::vector<Record>;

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
    CHECK(orThrow(database->labs()) == std::vector<LabEpoch>{{"", 0}, {"theirs", 1}});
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
                if (!writer->write(labEpoch, {&change, 1}).value_or(std::nullopt)) break;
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

TEST_CASE("a write with any epoch passes a takeover, but needs its lab") {
    const Location location{GENERATE(everyKind())};
    const auto database = location.open();
    const LabEpoch first = orThrow(database->takeLab("")).value();
    const LabEpoch second = orThrow(database->takeLab("")).value();
    const RecordChange change = RecordChange::put("k", "a", "v");
    CHECK_FALSE(written(*database, first, {change}));
    CHECK(written(*database, second, {change}));
    CHECK(written(*database, outsideLabs, {change}));

    CHECK_FALSE(written(*database, {"lab", anyEpoch}, {change}));
    addAndTake(*database, "lab");
    CHECK(orThrow(database->removeLab({"lab", anyEpoch})));
    CHECK_FALSE(orThrow(database->removeLab({"lab", anyEpoch})));
    CHECK_FALSE(written(*database, {"lab", anyEpoch}, {change}));
}

TEST_CASE("each owner's bytes follow every put and erasure") {
    const Location location{GENERATE(everyKind())};
    const auto database = location.open();
    const LabEpoch labEpoch = addAndTake(*database, "lab");
    const auto growthOf = [&](const std::vector<RecordChange>& changes) {
        return orThrow(database->write(labEpoch, changes)).value();
    };
    // Each of these paths has four bytes, and a record costs 64 more.
    CHECK(growthOf({ownedPut("ann", "a1", "12"), ownedPut("ann", "a2", ""),
                    ownedPut("bob", "b1", "1"), ownedPut("", "c1", "")}) ==
          StoredBytes{{"", 68}, {"ann", 138}, {"bob", 69}});
    CHECK(growthOf({ownedPut("ann", "a1", "34")}).empty());
    CHECK(growthOf({ownedPut("ann", "a1", "12345")}) == StoredBytes{{"ann", 3}});
    CHECK(growthOf({ownedPut("bob", "a2", "1")}) == StoredBytes{{"ann", -68}, {"bob", 69}});
    CHECK(orThrow(location.open()->storedBytes("lab")) ==
          StoredBytes{{"", 68}, {"ann", 73}, {"bob", 138}});

    CHECK(growthOf({RecordChange::erasePrefix("k", "a"), RecordChange::erase("k", "c1"),
                    RecordChange::erase("k", "none")}) ==
          StoredBytes{{"", -68}, {"ann", -73}, {"bob", -69}});
    CHECK(orThrow(database->storedBytes("lab")) == StoredBytes{{"bob", 69}});
    CHECK(orThrow(database->storedBytes("")).empty());
}

TEST_CASE("a page ends with the record that fills it") {
    const Location location{GENERATE(everyKind())};
    const auto database = location.open();
    CHECK(written(*database, outsideLabs,
                  {RecordChange::put("j", "a", "before"), RecordChange::put("k", "a", "1"),
                   RecordChange::put("k", "a ", "2"), RecordChange::put("k", "b", "3"),
                   RecordChange::put("l", "a", "after")}));
    const auto page = [&](const std::string& after, std::size_t bytes) {
        return orThrow(database->read("", "k/", {after, bytes}));
    };
    CHECK(page("", 0) == Records{{"k/a", "1"}});
    CHECK(page("", 4) == Records{{"k/a", "1"}});
    CHECK(page("a", 5) == Records{{"k/a", "1"}, {"k/a ", "2"}});
    CHECK(page("k/a", 100) == Records{{"k/a ", "2"}, {"k/b", "3"}});
    CHECK(page("k/b", 100).empty());
}

TEST_CASE("a removed lab is deleted in small parts, by whoever opens the store next") {
    const Location location{GENERATE(everyKind())};
    const auto countRows = [&] { return location.run("SELECT path FROM records").size(); };
    auto database = location.open();
    fillLab(*database, addAndTake(*database, "kept"), 2);
    const LabEpoch labEpoch = addAndTake(*database, "lab");
    fillLab(*database, labEpoch, 40);

    CHECK(orThrow(database->removeLab(labEpoch)));
    CHECK(countRows() == 42);
    CHECK(orThrow(database->storedBytes("lab")).empty());
    CHECK(orThrow(database->reclaimSpace()));
    CHECK(countRows() == 36);

    database = location.open();
    SECTION("it ends with nothing left") {
        reclaimAll(*database);
        CHECK(location.run("SELECT lab FROM labs").size() == 2);
    }
    SECTION("a new lab of the same name starts empty") {
        const LabEpoch again = addAndTake(*database, "lab");
        CHECK(orThrow(database->read("lab", "")).empty());
        CHECK(orThrow(database->storedBytes("lab")).empty());
        CHECK(written(*database, again, {}));
    }
    CHECK(countRows() == 2);
}

TEST_CASE("a scan sees one moment, and can be stopped") {
    const Location location{GENERATE(everyKind())};
    const auto reader = location.open();
    const auto writer = location.open();
    const LabEpoch labEpoch = addAndTake(*writer, "lab");
    fillLab(*writer, labEpoch, 100);

    int seen = 0;
    CHECK(reader->scan("lab", [&](const RecordChange&) { return ++seen < 3; }));
    CHECK(seen == 3);
    seen = 0;
    CHECK(reader->scan("lab", [&](const RecordChange&) {
        if (seen++ > 0) return true;
        CHECK(written(*writer, labEpoch, {RecordChange::erasePrefix("k", "")}));
        reclaimAll(*writer);
        return true;
    }));
    CHECK(seen == 100);
    CHECK(orThrow(reader->read("lab", "")).empty());
}

TEST_CASE("migrations run once, all or nothing, and a newer schema is refused") {
    const Location location{GENERATE(everyKind())};
    const auto openWith = [&](std::string_view next) {
        const Migrations released = location.migrations();
        std::vector<std::string_view> all{released.begin(), released.end()};
        all.push_back(next);
        return location.openWith(all);
    };
    addAndTake(*location.open(), "lab");

    CHECK_FALSE(openWith("UPDATE labs SET epoch = 50 WHERE lab = 'lab'; DROP TABLE missing;"));
    CHECK(orThrow(location.open()->labs()).back().epoch == 1);

    const std::string_view next = "UPDATE labs SET epoch = epoch + 10 WHERE lab = 'lab';";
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

    fillLab(*from, labEpoch, 50);
    CHECK(orThrow(from->removeLab(addAndTake(*from, "removed"))));

    CHECK(orThrow(copyDatabase(*from, *to)) == 1);
    for (const char* lab : {"", "lab"}) {
        CHECK((orThrow(to->read(lab, "")) == orThrow(from->read(lab, ""))));
        CHECK(orThrow(to->storedBytes(lab)) == orThrow(from->storedBytes(lab)));
    }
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
