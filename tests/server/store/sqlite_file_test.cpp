#include "server/store/sqlite_file.hpp"

#include <linux/magic.h>

#include <list>

#include "server/store/folder_lock.hpp"
#include "tests/server/store/child_process.hpp"
#include "tests/server/store/store_location.hpp"

namespace steplab::test {
namespace {

std::uintmax_t bytesOnDisk(const Location& location) {
    return fileSizeOrZero(location.file()) + fileSizeOrZero(location.file() + "-wal");
}

TEST_CASE("the file and its log shrink after a removal or an erasure, and then rest") {
    const Location location{"SQLite"};
    if (GENERATE(false, true)) location.fillAsReleased();
    const auto fileSystem = GENERATE(as<std::uint32_t>{}, EXT4_SUPER_MAGIC, NFS_SUPER_MAGIC);
    const auto database = orThrow(openSqlite(location.file(), sqliteMigrations(), fileSystem));
    const LabEpoch labEpoch = addAndTake(*database, "lab");
    fillLab(*database, labEpoch, 100);
    CHECK(bytesOnDisk(location) > 10'000'000);

    if (GENERATE(false, true)) {
        CHECK(orThrow(database->removeLab(labEpoch)));
    } else {
        CHECK(written(*database, labEpoch, {RecordChange::erasePrefix("k", "")}));
    }
    CHECK(reclaimAll(*database) > 10);
    CHECK(bytesOnDisk(location) < 300'000);

    // With the write lock held elsewhere, any attempt to write would fail.
    Sqlite{location.file()}.transaction([&] { CHECK_FALSE(orThrow(database->reclaimSpace())); });
}

TEST_CASE("a released file with no room to be rebuilt is migrated, and rebuilt later") {
    const Location location{"SQLite"};
    location.fillAsReleased();
    location.putInVersion1("", {"k/large", std::string(5'000'000, 'x')});
    CHECK(ChildProcess{[&] {
              limitFileSize(1'000'000);
              return written(*location.open(), outsideLabs, {ownedPut("ann", "a", "1")});
          }}.succeeds());
    CHECK(location.run("PRAGMA auto_vacuum") == SqlRows{{"0"}});
    CHECK(orThrow(location.open()->readKind("", "k")).size() == 2);
    CHECK(location.run("PRAGMA auto_vacuum") == SqlRows{{"2"}});
}

TEST_CASE("a store on a full disk opens and reads, and writes once there is room") {
    const Location location{"SQLite"};
    const RecordChange change = ownedPut("ann", "a", "1");
    const bool endsInCrash = GENERATE(false, true);
    CHECK(ChildProcess{[&] {
              const auto database = location.open();
              const bool isWritten = written(*database, outsideLabs, {change});
              if (endsInCrash) _exit(0);
              return isWritten;
          }}.succeeds());

    CHECK(ChildProcess{[&] {
              limitFileSize(0);
              const FolderLock lock = orThrow(lockFolder(location.text));
              const auto database = location.open();
              const std::vector changes{ownedPut("ann", "b", "2")};
              const bool onlyReads = orThrow(database->read("", "")).size() == 1 &&
                                     orThrow(location.open()->storedBytes("")).size() == 1 &&
                                     !database->write(outsideLabs, changes);
              limitFileSize(RLIM_INFINITY);
              return onlyReads && written(*database, outsideLabs, changes);
          }}.succeeds());
    CHECK(orThrow(location.open()->read("", "")).size() == 2);
}

TEST_CASE("a file that was cut to nothing is refused, and left as it is") {
    const Location location{"SQLite"};
    location.open();
    std::filesystem::resize_file(location.file(), GENERATE(0, 1));
    std::ofstream{location.file() + "-wal"} << "the last writes";
    for (const auto& opened : {openDatabase(location.text), openExistingDatabase(location.text)}) {
        REQUIRE_FALSE(opened);
        CHECK_THAT(opened.error().message,
                   contains(location.file()) && contains("cut short") && contains("backup"));
    }

    std::filesystem::remove(location.file());
    CHECK_THAT(openDatabase(location.text).error().message, contains("steplab.db-wal"));
    CHECK(std::filesystem::remove(location.file() + "-wal"));
    CHECK(openDatabase(location.text));
}

TEST_CASE("a kill while the file is being made leaves nothing that is refused") {
    const Location location{"SQLite"};
    const std::vector<std::string_view> endless{
        "CREATE TABLE first (x); "
        "WITH RECURSIVE n AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT count(*) FROM n;"};
    ChildProcess creating{[&] { return location.openWith(endless).has_value(); }};
    REQUIRE(eventually([&] { return !std::filesystem::is_empty(location.text); }));
    creating.kill();
    CHECK(orThrow(location.open()->labs()).size() == 1);
}

TEST_CASE("processes that race to make a store all use the same one") {
    const Location location{GENERATE(everyKind())};
    std::list<ChildProcess> racers;
    for (int index = 0; index < 6; ++index) {
        racers.emplace_back([&] {
            return written(*location.open(), outsideLabs,
                           {ownedPut("", std::to_string(index), "")});
        });
    }
    for (ChildProcess& racer : racers) CHECK(racer.succeeds());
    CHECK(orThrow(location.open()->read("", "")).size() == racers.size());
}

TEST_CASE("a network file system gets a rollback journal, and a local one a log") {
    const Location location{"SQLite"};
    const auto modeOn = [&](std::uint32_t fileSystem) {
        const auto database = orThrow(openSqlite(location.file(), sqliteMigrations(), fileSystem));
        CHECK(written(*database, outsideLabs, {ownedPut("", "a", "1")}));
        return location.run("PRAGMA journal_mode").at(0).at(0);
    };
    const auto network = GENERATE(as<std::uint32_t>{}, NFS_SUPER_MAGIC, SMB_SUPER_MAGIC,
                                  AFS_SUPER_MAGIC, V9FS_MAGIC);
    CHECK(modeOn(network) == "delete");
    CHECK(modeOn(EXT4_SUPER_MAGIC) == "wal");
    CHECK(modeOn(network) == "delete");
    CHECK(fileSystemOf("/proc/steplab.db") == PROC_SUPER_MAGIC);
}

TEST_CASE("a folder has one lock, which moves with its holder") {
    const ScratchFolder scratch;
    const std::string folder = scratch.path + "/new/data";
    std::optional<FolderLock> held = orThrow(lockFolder(folder));
    CHECK_FALSE(lockFolder(folder));
    CHECK(openDatabase(folder));
    *held = orThrow(lockFolder(scratch.path));
    CHECK(lockFolder(folder));
    CHECK_FALSE(lockFolder(scratch.path));
    held.reset();
    CHECK(lockFolder(scratch.path));
}

TEST_CASE("a folder's lock names its process, and ends with it") {
    const ScratchFolder folder;
    ChildProcess daemon{[&] {
        const FolderLock lock = orThrow(lockFolder(folder.path));
        std::filesystem::create_directory(folder.path + "/ready");
        return pause() == 0;
    }};
    REQUIRE(eventually([&] { return std::filesystem::exists(folder.path + "/ready"); }));
    const Result<FolderLock> second = lockFolder(folder.path);
    REQUIRE_FALSE(second);
    CHECK_THAT(second.error().message,
               contains("another `steplab serve` (pid " + std::to_string(daemon.id()) + ")") &&
                   contains(folder.path));
    daemon.kill();
    CHECK(lockFolder(folder.path));
}

}  // namespace
}  // namespace steplab::test
