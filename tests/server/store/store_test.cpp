#include <future>

#include "server/store/lab_store.hpp"
#include "server/store/store_thread.hpp"
#include "tests/server/manual_loop.hpp"
#include "tests/server/scratch_folder.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

struct StoreFixture {
    ScratchFolder folder;
    ManualLoop loop;
    std::shared_ptr<StoreThread> store = std::make_shared<StoreThread>(loop, openWithLab());
    LabStore records{
        store, {.storedBytesPerMember = 8'000, .storedBytesPerLab = 12'000}, {"lab", 0}};
    TaskGroup tasks{loop};
    std::promise<void> release;

    std::unique_ptr<Database> openWithLab() const {
        auto database = orThrow(openDatabase(folder.path));
        REQUIRE(database->addLab("lab"));
        return database;
    }

    /// Keeps the store's thread busy until `release`, so that requests pile up behind it.
    void holdUp() {
        const auto isHeld = std::make_shared<std::promise<void>>();
        const auto wait = [isHeld, released = release.get_future().share()](Database&) {
            isHeld->set_value();
            released.wait();
            return Result<>{};
        };
        tasks.spawn({}, store->run(wait), [](const OrRefusal<>&) {});
        submitAll();
        isHeld->get_future().wait();
    }
    void submitAll() {
        while (loop.turn()) {
        }
    }
    std::vector<Record> read() { return loop.await(records.read("k/")).value(); }
    OrRefusal<> add(const std::string& owner, const std::string& key, std::size_t bytes,
                    Addition::Kind kind = Addition::Kind::edit) {
        const RecordChange change = RecordChange::put("k", key, std::string(bytes, 'x'));
        return loop.await(records.write({change}, {owner, change.storedSize(), kind}));
    }
};

TEST_CASE_METHOD(StoreFixture, "writes that wait together are all made, and all answered") {
    holdUp();
    std::vector<int> answered;
    for (int count = 0; count < 50; ++count) {
        tasks.spawn({}, records.write({RecordChange::put("k", std::to_string(count), "v")}),
                    [&answered, count](const OrRefusal<>& saved) {
                        if (saved) answered.push_back(count);
                    });
    }
    submitAll();
    release.set_value();
    CHECK(read().size() == 50);
    CHECK(answered.size() == 50);
    CHECK(std::ranges::is_sorted(answered));
}

TEST_CASE_METHOD(StoreFixture, "one member's many requests do not go before another's one") {
    holdUp();
    std::vector<std::string> served;
    const auto ask = [&](const std::string& member) {
        const auto note = [&served, member](Database& database) {
            served.push_back(member);
            return database.labs();
        };
        tasks.spawn({member}, store->run(note), [](const auto&) {});
    };
    for (int count = 0; count < 20; ++count) ask("greedy");
    ask("bystander");
    submitAll();
    release.set_value();
    store->stop();
    CHECK(served.size() == 21);
    CHECK(served.at(1) == "bystander");
}

TEST_CASE_METHOD(StoreFixture, "a long read comes whole and in order, over several pages") {
    std::vector<RecordChange> changes;
    for (int key = 100; key < 200; ++key) {
        changes.push_back(RecordChange::put("k", std::to_string(key), std::string(10'000, 'x')));
    }
    CHECK(loop.await(records.write(changes)));
    CHECK(loop.await(records.readPage("k/", "")).value().size() < 20);
    const std::vector<Record> all = read();
    CHECK(all.size() == 100);
    CHECK(std::ranges::is_sorted(all, {}, &Record::key));
}

TEST_CASE_METHOD(StoreFixture, "stored bytes count for their owner and their lab, until erased") {
    CHECK(add("first", "a", 5'000));
    CHECK_THAT(add("first", "b", 1'500, Addition::Kind::check).error().message,
               contains("your quota of 8000 bytes"));
    CHECK(add("first", "b", 1'500, Addition::Kind::program));
    CHECK_FALSE(add("first", "c", 1'000, Addition::Kind::program));
    CHECK(add("first", "c", 1'000));
    CHECK_THAT(add("second", "d", 5'000).error().message, contains("the lab's quota"));

    CHECK(loop.await(records.write({RecordChange::erase("k", "a")})));
    CHECK(add("second", "d", 5'000));
    CHECK(add("first", "e", 3'000));
}

TEST_CASE_METHOD(StoreFixture, "a write after the lab has moved fails, and says so") {
    bool isLost = false;
    LabStore late{store, {}, {"lab", 7}};
    late.onLabLost = [&isLost] { isLost = true; };
    CHECK_THAT(loop.await(late.write({RecordChange::put("k", "a", "1")})).error().message,
               contains("not saved"));
    CHECK(isLost);
    CHECK(read().empty());
}

TEST_CASE_METHOD(StoreFixture, "stopping writes what was asked, even for a cancelled task") {
    bool isAnswered = false;
    holdUp();
    tasks.spawn({}, records.write({RecordChange::put("k", "a", "1")}),
                [&isAnswered](const OrRefusal<>&) { isAnswered = true; });
    submitAll();
    tasks.cancel();
    release.set_value();
    store->stop();
    submitAll();
    CHECK_FALSE(isAnswered);
    CHECK(orThrow(orThrow(openDatabase(folder.path))->read("lab", "k/")).size() == 1);
}

}  // namespace
}  // namespace steplab::test
