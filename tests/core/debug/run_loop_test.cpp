#include "core/debug/run_loop.hpp"

#include "core/grading/runner.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"

namespace steplab::test {
namespace {

/// Runs a machine as `steplab run` does.
struct LoopedMachine {
    explicit LoopedMachine(Machine given) : machine{std::move(given)} {}

    RunStatus toEnd(RunLoop::Limits limits, std::uint64_t budget = 1'000'000) {
        loop.start(limits);
        RunStatus status = RunStatus::running;
        while (status == RunStatus::running) status = loop.run(budget);
        return status;
    }

    Machine machine;
    Traps traps{machine.isa().cellCount};
    RunLoop loop{machine, traps};
};

TEST_CASE("the debugger, a plain run and the grader prove the same loops") {
    const auto [source, period] = GENERATE(table<std::string, std::uint64_t>({
        {"Clear\nloop, Output\nJump loop", 2},
        {"loop, Add one\nStore x\nJump loop\none, DEC 1\nx, DEC 0", 196'608},
        {"loop, Load x\nAdd one\nStore x\nClear\nClear\nClear\nClear\nClear\nClear\nJump loop\n"
         "one, DEC 1\nx, DEC 0",
         655'360},
    }));
    CAPTURE(source);

    LoopedMachine plain{machineOf("marie", source)};
    REQUIRE(plain.toEnd({}) == RunStatus::loop);
    CHECK(plain.loop.proof().period == period);
    const std::string message = describeLoop(plain.machine.program(), plain.loop.proof());

    Debugged debugged{"marie", source};
    CHECK(debugged->go(Goal::Kind::run).message == message);

    grading::Runner grader{plain.machine.program()};
    for (const std::uint64_t limit :
         {period + 10, std::uint64_t{1'000'000}, std::uint64_t{1} << 30U}) {
        grader.start({}, {}, limit);
        CHECK(grader.state().processor == initialState(grader.program()).processor);
        CHECK(grader.state().memory.holdsSameCells(initialState(grader.program()).capture().pages));
        std::int64_t budget = 100'000'000;
        REQUIRE(grader.advance(budget) == RunStatus::loop);
        CHECK(describeLoop(grader.program(), grader.loop()) == message);
    }
}

TEST_CASE("a plain run proves no loop while an edit lies ahead of it") {
    Debugged m{"marie", "loop, Load flag\nSkipcond 800\nJump loop\nHalt\nflag, DEC 0"};
    m->go(Goal::seek(Step{3000}));
    m->set("flag", 1);
    m->go(Goal::seek(Step{0}));

    LoopedMachine plain{m->machine()};
    CHECK(plain.toEnd({.maxSteps = 2000}) == RunStatus::stepLimit);
    CHECK(plain.toEnd({}) == RunStatus::halted);
    CHECK(plain.machine.state().step() == Step{3003});
}

TEST_CASE("the step at which a loop is proven does not depend on the budgets") {
    // The inner loop uses up the probe's visits, so many returns are only the end of a budget.
    const std::string source =
        "outer, Load n\ninner, Subt one\nSkipcond 400\nJump inner\nJump outer\nn, DEC 341\none, "
        "DEC 1";
    LoopedMachine whole{machineOf("marie", source)};
    LoopedMachine single{machineOf("marie", source)};
    REQUIRE(whole.toEnd({.provesLoopsAfter = 10}) == RunStatus::loop);
    REQUIRE(single.toEnd({.provesLoopsAfter = 10}, 1) == RunStatus::loop);
    CHECK(single.machine.state().step() == whole.machine.state().step());
    CHECK(whole.loop.proof().period == 1024);
}

}  // namespace
}  // namespace steplab::test
