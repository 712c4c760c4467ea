#include <future>

#include "server/budget.hpp"
#include "server/tasks/fair_queue.hpp"
#include "server/tasks/serial_queue.hpp"
#include "server/tasks/shared_load.hpp"
#include "server/tasks/worker_pool.hpp"
#include "tests/server/manual_loop.hpp"
#include "tests/support/catch.hpp"

namespace steplab::test {
namespace {

using namespace std::chrono_literals;

struct Tasks {
    ManualLoop loop;
    TaskGroup first{loop};
    TaskGroup second{loop};
    std::vector<int> log;

    void settle(EventLoop::Clock::duration time = {}) {
        for (int round = 0; round < 2; ++round) {
            while (loop.turn()) {
            }
            loop.advance(std::exchange(time, {}));
        }
    }

    Task<int> sleepAndLog(int value, std::shared_ptr<int> /*kept*/ = {}) {
        co_await sleepFor(1s);
        log.push_back(value);
        co_return value;
    }
    Task<> inTurn(SerialQueue& queue, int value, bool waits) {
        const SerialQueue::Ticket ticket = co_await queue.enter();
        if (waits) co_await sleepFor(1s);
        log.push_back(value);
    }
};

Task<int> throwOnWorker() {
    return onWorker([]() -> int { throw std::logic_error{"expected by the test"}; });
}

Task<std::string> messageOf(Task<int> task) {
    try {
        co_await std::move(task);
    } catch (const std::logic_error& error) {
        co_return error.what();
    }
    co_return "";
}

TEST_CASE_METHOD(Tasks, "a cancelled task never goes on, and lets go of what it holds") {
    const auto kept = std::make_shared<int>();
    first.spawn({}, sleepAndLog(1, kept), [](int) { FAIL("answered"); });
    second.spawn({}, sleepAndLog(2), [](int) {});
    settle();
    first.cancel();
    settle(1s);
    CHECK(log == std::vector{2});
    CHECK(kept.use_count() == 1);
}

TEST_CASE_METHOD(Tasks, "a change that another group runs outlasts whoever waits for it") {
    first.spawn({}, second.run(sleepAndLog(1)), [](int) { FAIL("answered"); });
    settle();
    first.cancel();
    settle(1s);
    CHECK(log == std::vector{1});
}

TEST_CASE_METHOD(Tasks, "a waiter with little patience gets nothing, and the task goes on") {
    std::optional<std::optional<int>> result;
    first.spawn({}, second.runWithin(10ms, sleepAndLog(1)), [&](auto given) { result = given; });
    settle(10ms);
    CHECK_FALSE(result.value());
    settle(1s);
    CHECK(log == std::vector{1});
}

TEST_CASE_METHOD(Tasks, "an exception reaches the waiter from a worker, a group and a load") {
    SharedLoad<int> loads{loop};
    CHECK(loop.await(messageOf(loads.get("", first.run(throwOnWorker())))) ==
          "expected by the test");
    CHECK(loop.await(loads.get("", onWorker([] { return 7; }))) == 7);
}

TEST_CASE_METHOD(Tasks, "a load is made once, even if the first who asked has gone") {
    SharedLoad<int> loads{loop};
    std::vector<int> given;
    first.spawn({}, loads.get("a", sleepAndLog(1)), [](int) { FAIL("answered"); });
    for (const char* key : {"a", "a", "b"}) {
        second.spawn({}, loads.get(key, sleepAndLog(2)), [&](int it) { given.push_back(it); });
    }
    settle();
    first.cancel();
    settle(1s);
    CHECK(log == std::vector{1, 2});
    CHECK(given == std::vector{1, 1, 2});
}

TEST_CASE_METHOD(Tasks, "a serial queue keeps the order, and passes over cancelled tasks") {
    SerialQueue queue;
    first.spawn({}, inTurn(queue, 0, true));
    for (int count = 1; count <= 20'000; ++count) {
        (count % 2 == 0 ? first : second).spawn({}, inTurn(queue, count, false));
    }
    settle();
    second.cancel();
    CHECK(log.empty());
    CHECK_FALSE(queue.isIdle());
    settle(1s);
    CHECK(log.size() == 10'001);
    CHECK(std::ranges::is_sorted(log));
    CHECK(queue.isIdle());
}

TEST_CASE_METHOD(Tasks, "payers take turns at a serial queue") {
    SerialQueue queue;
    for (int count = 0; count < 3; ++count)
        first.spawn({"greedy"}, inTurn(queue, count, count == 0));
    first.spawn({"bystander"}, inTurn(queue, 7, false));
    settle(1s);
    CHECK(log == std::vector{0, 7, 1, 2});
}

TEST_CASE_METHOD(Tasks, "a task that throws still gives an answer") {
    CHECK(loop.await(orOnException(throwOnWorker(), 500)) == 500);
}

TEST_CASE("payers get equal time, however long and many their items are") {
    FairQueue<std::chrono::milliseconds> queue;
    for (int count = 0; count < 1'000; ++count) {
        queue.push("slow", 10ms);
        queue.push("quick", 1ms);
    }
    std::map<std::string, std::chrono::milliseconds> used;
    for (int count = 0; count < 550; ++count) {
        const auto [payer, cost] = queue.take();
        used[payer] += cost;
        queue.finish(payer, cost);
    }
    CHECK(used["slow"] == 500ms);
    CHECK(used["quick"] == 500ms);

    const auto served = queue.take();
    queue.push("newcomer", 1ms);
    queue.finish(served.payer, served.item);
    CHECK((queue.take().payer == "newcomer" || queue.take().payer == "newcomer"));
}

TEST_CASE("payers who ask one at a time do not starve one who has a backlog") {
    FairQueue<int> queue;
    for (int count = 0; count < 100; ++count) queue.push("backlog", 0);
    for (const char* payer : {"a", "b"}) queue.push(payer, 0);
    int served = 0;
    for (int count = 0; count < 90; ++count) {
        const std::string payer = queue.take().payer;
        queue.finish(payer, 1ms);
        payer == "backlog" ? static_cast<void>(++served) : queue.push(payer, 0);
    }
    CHECK(served == 30);
}

TEST_CASE("a few payers' long work leaves a worker for the others") {
    std::promise<void> bystanderDone;
    const std::shared_future<void> done = bystanderDone.get_future();
    WorkerPool pool{4};
    for (int count = 0; count < 15; ++count) {
        pool.submit(std::to_string(count % 3), [done] { done.wait_for(2min); });
    }
    pool.submit("bystander", [&] { bystanderDone.set_value(); });
    CHECK(done.wait_for(1min) == std::future_status::ready);
}

TEST_CASE("a member's reservations count together, and for the daemon") {
    Accounts accounts{{.memoryPerMember = 1U << 20U, .memory = 3U << 19U}};
    Reservation first{accounts.of("lab", "a").memory};
    Reservation second{accounts.of("lab", "a").memory};
    Reservation other{accounts.of("lab", "b").memory};
    CHECK(first.resize(1U << 20U));
    CHECK_THAT(second.resize(1).error().message, contains("your quota of 1 MiB"));
    CHECK(second.resizeUnlessSmall(smallMessageBytes));
    CHECK_THAT(other.resize(1U << 19U).error().message, contains("the server is full"));

    first.budget()->makeRoom = [&] { first.force(0); };
    CHECK(second.resize(1U << 19U));
    CHECK(other.resize(1U << 20U));
    second = Reservation{};
    CHECK(accounts.daemonMemory()->used == 1U << 20U);
}

}  // namespace
}  // namespace steplab::test
