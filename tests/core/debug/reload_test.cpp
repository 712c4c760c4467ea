#include "core/debug/reload.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"

namespace steplab::test {
namespace {

constexpr std::string_view echoTwice = "Input\nOutput\nInput\nOutput\nHalt";

std::string outputAfterReload(Debugged& old, Machine fresh) {
    Debugged again{reload(old->machine(), std::move(fresh)).machine};
    again->go(Goal::Kind::start);
    return again->output;
}

TEST_CASE("a reload gives the typed input again, after the launch's own") {
    Debugged old{"marie", echoTwice, "1"};
    REQUIRE(old.debugger.input(nullptr, "2"));
    old->go(Goal::Kind::run);
    old->go(Goal::seek(Step{0}));
    CHECK(outputAfterReload(old, machineOf("marie", echoTwice, "1")) == "1\n2\n");

    SECTION("unless the launch's input has changed") {
        CHECK(outputAfterReload(old, machineOf("marie", echoTwice, "5")) == "5\n");
    }
    SECTION("and a restart does not") {
        Debugged again{reload(old->machine(), machineOf("marie", echoTwice, "1")).machine};
        CHECK(validate(again->machine().record()));
        again.debugger.restart(nullptr);
        CHECK(again->machine().pendingInput().size() == 1);
    }
}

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
