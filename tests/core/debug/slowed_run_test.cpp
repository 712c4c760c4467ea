#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"

namespace steplab::test {
namespace {

TEST_CASE("a slowed run goes one instruction at a time, and still proves its loop") {
    Debugged slow{"marie", "Clear\nloop, Clear\nJump loop"};
    const Goal slowed{.kind = Goal::Kind::run, .isSlowed = true};
    for (std::uint64_t step = 1; slow->go(slowed).reason == Stop::Reason::step; ++step) {
        REQUIRE(slow->step() == step);
        REQUIRE(step < 100);
    }
    CHECK(slow.debugger.lastStop().is(Hazard::loop));
}

TEST_CASE("a slowed run proves no loop across an edit or a step back") {
    Debugged slow{"marie", "loop, Load n\nAdd one\nStore n\nJump loop\nn, DEC 0\none, DEC 1"};
    const Goal slowed{.kind = Goal::Kind::run, .isSlowed = true};
    const bool edits = GENERATE(true, false);
    for (int round = 0; round < 5; ++round) {
        for (int step = 0; step < 4; ++step) CHECK(slow->go(slowed).reason == Stop::Reason::step);
        if (edits) {
            slow->set("n", 0);
        } else {
            slow->go(Goal::seek(Step{0}));
        }
    }
}

}  // namespace
}  // namespace steplab::test
