#include "server/host/scheduler.hpp"

#include "tests/support/catch.hpp"

namespace steplab::test {
namespace {

struct CountedWork final : Runnable {
    using Runnable::Runnable;

    int wanted = 1'000'000;
    int given = 0;

    bool hasWork() const override { return given < wanted; }
    void runSlice() override { ++given; }
    void abortWork(const std::string& cause) override { FAIL(cause); }
};

struct SchedulerFixture {
    std::deque<Scheduler::Task> tasks;
    Scheduler scheduler{[this](Scheduler::Task task) { tasks.push_back(std::move(task)); }};

    std::shared_ptr<CountedWork> start(std::string group) {
        auto work = std::make_shared<CountedWork>(std::move(group));
        scheduler.wake(work);
        return work;
    }
    bool runTask() {
        if (tasks.empty()) return false;
        const Scheduler::Task task = tasks.front();
        tasks.pop_front();
        task();
        return true;
    }
    void turn(int times) {
        while (times-- > 0) runTask();
    }
};

TEST_CASE_METHOD(SchedulerFixture, "each task is one slice, and an idle scheduler posts none") {
    const auto work = start("student-1");
    work->wanted = 3;
    scheduler.wake(work);
    for (int slices = 1; slices <= 3; ++slices) {
        CHECK(runTask());
        CHECK(work->given == slices);
    }
    CHECK_FALSE(runTask());
    CHECK(scheduler.scheduledCount() == 0);
}

TEST_CASE_METHOD(SchedulerFixture, "turns are shared between members, not machines") {
    const auto modest = start("student-1");
    std::vector<std::shared_ptr<CountedWork>> greedy(10);
    for (auto& work : greedy) work = start("student-2");
    turn(11 + 2'000);
    CHECK(modest->given == 1 + 1'000);
    for (const auto& work : greedy) CHECK(work->given == 1 + 100);
}

TEST_CASE_METHOD(SchedulerFixture, "a step waits for one slice at most behind a hundred spinners") {
    std::vector<std::shared_ptr<CountedWork>> spinners;
    while (spinners.size() < 100) spinners.push_back(start(std::to_string(spinners.size())));
    turn(250);
    const auto step = start("student-1");
    turn(1);
    CHECK(step->given == 1);
}

TEST_CASE_METHOD(SchedulerFixture, "endless stepping does not starve a spinner") {
    const auto spinner = start("student-1");
    const auto stepper = start("student-2");
    for (int count = 0; count < 900; ++count) {
        stepper->wanted = stepper->given + 1;
        scheduler.wake(stepper);
        turn(1);
    }
    CHECK(spinner->given >= 100);
    CHECK(stepper->given >= 790);
}

TEST_CASE_METHOD(SchedulerFixture, "work that is gone or no longer wanted is dropped") {
    auto gone = start("student-1");
    const auto paused = start("student-1");
    turn(4);
    gone.reset();
    paused->wanted = paused->given;
    turn(2);
    CHECK_FALSE(runTask());
    CHECK(paused->given == 2);
}

}  // namespace
}  // namespace steplab::test
