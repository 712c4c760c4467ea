#include <future>

#include "server/store/lab_store.hpp"
#include "server/store/serial_queue.hpp"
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
    std::shared_ptr<StoreThread> store =
        std::make_shared<StoreThread>(loop, orThrow(openDatabase(folder.path)));
    LabStore records{store, outsideLabs, {}};
    std::promise<void> release;

    /// Keeps the store's thread busy until `release`, so that requests pile up behind it.
    void holdUp() {
        store->run<void>(
            [released = release.get_future().share()](Database&) {
                released.wait();
                return Result<>{};
            },
            [](const Result<>&) {});
    }
    std::vector<Record> read() {
        using Read = Result<std::vector<Record>>;
        return orThrow(loop.await<Read>([&](auto reply) { records.read("k", "", reply); }));
    }
};

TEST_CASE_METHOD(StoreFixture, "writes that wait together are made once, and all are answered") {
    holdUp();
    int encoded = 0;
    std::vector<int> answered;
    for (int count = 0; count < 50; ++count) {
        RecordChange change = RecordChange::put("k", "a", {});
        change.encode = [&encoded, count] { return ++encoded, std::to_string(count); };
        records.write({change}, [&answered, count](const Result<>& saved) {
            if (saved) answered.push_back(count);
        });
    }
    release.set_value();
    CHECK(read() == std::vector<Record>{{"a", "49"}});
    CHECK(encoded == 1);
    CHECK(answered.size() == 50);
    CHECK(std::ranges::is_sorted(answered));
}

TEST_CASE_METHOD(StoreFixture, "reads and erasures keep their place among writes") {
    holdUp();
    const auto ignore = [](const Result<>&) {};
    std::vector<Record> between;
    records.write({RecordChange::put("k", "a", "1")}, ignore);
    records.read("k", "", [&between](auto read) { between = *read; });
    records.write({RecordChange::put("k", "z", "2")}, ignore);
    records.write({RecordChange::erasePrefix("k", "")}, ignore);
    records.write({RecordChange::put("k", "b", "3"), RecordChange::put("k", "c", "4")}, ignore);
    records.write({RecordChange::erase("k", "c")}, ignore);
    release.set_value();
    CHECK(read() == std::vector<Record>{{"b", "3"}});
    CHECK(between == std::vector<Record>{{"a", "1"}});
}

TEST_CASE_METHOD(StoreFixture, "a write after the tenure fails, and says that it has ended") {
    bool isFenced = false;
    const LabStore late{store, {"", 7}, [&isFenced] { isFenced = true; }};
    const auto saved = loop.await<Result<>>(
        [&](auto reply) { late.write({RecordChange::put("k", "a", "1")}, reply); });
    CHECK_THAT(saved.error().message, contains("not saved"));
    CHECK(isFenced);
    CHECK(read().empty());
}

TEST_CASE_METHOD(StoreFixture, "stopping writes what was asked, and answers no more") {
    bool isAnswered = false;
    records.write({RecordChange::put("k", "a", "1")},
                  [&isAnswered](const Result<>&) { isAnswered = true; });
    store->stop();
    while (loop.turn()) {
    }
    CHECK_FALSE(isAnswered);
    CHECK(orThrow(orThrow(openDatabase(folder.path))->readKind("", "k")).size() == 1);
}

TEST_CASE("queued tasks run in order, however many finish at once") {
    SerialQueue queue;
    SerialQueue::Done first;
    queue.push([&first](SerialQueue::Done done) { first = std::move(done); });
    int ran = 0;
    for (int count = 0; count < 200'000; ++count) {
        queue.push([&ran, count](const SerialQueue::Done& done) {
            if (ran == count) ++ran;
            done();
        });
    }
    CHECK(ran == 0);
    CHECK_FALSE(queue.isIdle());
    first();
    CHECK(ran == 200'000);
    CHECK(queue.isIdle());
}

}  // namespace
}  // namespace steplab::test
