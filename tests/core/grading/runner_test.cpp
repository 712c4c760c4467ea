#include "core/grading/runner.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::grading {
namespace {

RunStatus runToEnd(Runner& runner, std::int64_t slice = 1'000'000) {
    for (;;) {
        std::int64_t budget = slice;
        const RunStatus status = runner.advance(budget);
        if (status != RunStatus::running) return status;
    }
}

TEST_CASE("nothing of one run is left for the next") {
    // It prints a far cell and `ac`, changes both, turns its own Output into a Halt, and halts in a
    // call.
    const auto program = test::programOf("marie", R"(
        show, Output
              Load 800
              Output
              Load stop
              Store 800
              Store show
              JnS sub
        sub,  HEX 0
        stop, Halt)");
    Runner runner{*program};
    const std::vector<Assignment> presets{{Place::cell(Address{0x800}), 9}};
    runner.start({}, presets, 100);
    REQUIRE(runToEnd(runner) == RunStatus::halted);
    CHECK(std::ranges::equal(runner.output(), std::vector<Cell>{0, 9}));

    runner.start({}, {}, 100);
    CHECK(runner.state().processor == initialState(*program).processor);
    CHECK(runner.state().stack.depth() == 0);
    CHECK_FALSE(runner.state().memory.isSet(Address{0x800}));
    REQUIRE(runToEnd(runner) == RunStatus::halted);
    CHECK(std::ranges::equal(runner.output(), std::vector<Cell>{0, 0}));
}

TEST_CASE("the step limit is exact, and counts the halt") {
    const auto program = test::programOf("marie", "Clear\nClear\nHalt");
    Runner runner{*program};
    const auto slice = GENERATE(1, 2, 1000);
    runner.start({}, {}, 3);
    CHECK(runToEnd(runner, slice) == RunStatus::halted);
    runner.start({}, {}, 2);
    CHECK(runToEnd(runner, slice) == RunStatus::stepLimit);
    CHECK(runner.state().step() == Step{2});
}

TEST_CASE("a proven loop ends a run long before a high step limit, however it is sliced") {
    const auto program = test::programOf("marie", "Clear\nagain, Output\nJump again");
    Runner runner{*program};
    runner.start({}, {}, 1'000'000'000);
    REQUIRE(runToEnd(runner, GENERATE(777, 50'000'000)) == RunStatus::loop);
    CHECK(runner.loop().period == 2);
    CHECK(runner.state().step() == Step{(1U << 20U) + 2});
    CHECK(runner.output().size() < 2 * Runner::maxOutput);
}

}  // namespace
}  // namespace steplab::grading
