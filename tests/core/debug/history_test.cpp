#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {
namespace {

/// `r0` is always half the step number, rounded up, from step 3 on.
constexpr std::string_view counter = R"(      mov r1, 7
mark: str r1, x
      dec r0
loop: inc r0
      jmp loop
x:    .word 1)";

constexpr std::string_view echo = "loop, Input\nOutput\nJump loop";

}  // namespace

TEST_CASE("every step of a long run can be reached, from few snapshots") {
    Debugged m{"mlj", counter};
    const std::uint64_t length = 50'000'000;
    m->go(Goal::seek(Step{length}));
    const Timeline& timeline = m->machine().timeline();

    Dice dice{5};
    for (int jump = 0; jump < 40; ++jump) {
        const std::uint64_t target = 10 + dice.below(length - 10);
        CHECK(target - timeline.snapshotFor(Step{target}).processor.step.value <= length / 16);
        m->go(Goal::seek(Step{target}));
        CHECK(m->value("r0") == (target - 4) / 2);
        CHECK(target - timeline.snapshotFor(Step{target - 1}).processor.step.value <= 256);
        CHECK(timeline.snapshots().size() < 90);
    }
}

TEST_CASE("going backwards finds what happened at the very start of a long run") {
    Debugged m{"mlj", counter};
    m->go(Goal::seek(Step{5'000'000}));

    SECTION("a breakpoint") {
        m->breakAt("mark");
        CHECK(m->go(Goal::Kind::runBack).reason == Stop::Reason::breakpoint);
        CHECK(m->step() == 1);
        CHECK(m->go(Goal::Kind::runBack).reason == Stop::Reason::historyStart);
        CHECK(m->go(Goal::Kind::stepBack).reason == Stop::Reason::historyStart);
    }
    SECTION("but the latest hit comes first") {
        m->breakAt("mark");
        m->breakAt("loop");
        m->go(Goal::Kind::runBack);
        CHECK(m->step() == 4'999'999);
    }
    SECTION("who wrote a cell") {
        const auto write = m->whoWrote(m->place("x"));
        CHECK(describeWrite(m->machine().program(), m->place("x"), write) ==
              "x was last written in step 2 by line 2: it was 1 and became 7.");
        CHECK(m->step() == 5'000'000);
        CHECK_FALSE(m->whoWrote(m->place("r2")));
    }
    SECTION("and can be paused") {
        m->breakAt("mark");
        m.debugger.resume(m.driver, {Goal::Kind::runBack});
        m->work(2);
        CHECK_FALSE(m.debugger.edit(nullptr, std::array{Assignment{pcPlace, 0}}));
        m.debugger.pause();
        CHECK(m->step() == 5'000'000);
    }
}

TEST_CASE("replay consumes input again, and new input in the past drops the future") {
    Debugged m{"marie", echo};
    m->keepsEvents = true;
    REQUIRE(m.debugger.input(nullptr, "1 2 3"));
    m->go(Goal::Kind::run);
    m->go(Goal::seek(Step{3}));
    CHECK(m->machine().consoleText() == "1\n");
    m->go(Goal::Kind::run);
    CHECK(m->machine().consoleText() == "1\n2\n3\n");

    m->go(Goal::seek(Step{3}));
    REQUIRE(m.debugger.input(nullptr, "9"));
    CHECK(std::get<event::Changed>(m->events.back()).droppedFuture);
    m->go(Goal::Kind::run);
    CHECK(m->machine().consoleText() == "1\n9\n");
}

TEST_CASE("an edit in the past keeps the input that the run was launched with") {
    Debugged m{"marie", "Input\nAdd x\nOutput\nHalt\nx, DEC 1", "5"};
    m->go(Goal::Kind::run);
    m->go(Goal::Kind::runBack);
    m->set("x", 10);
    m->go(Goal::Kind::run);
    CHECK(m->machine().consoleText() == "15\n");
}

TEST_CASE("the console shows the latest output wherever a jump lands") {
    Debugged m{"marie", "loop, Add one\nOutput\nJump loop\none, DEC 1"};
    for (const std::uint64_t printed : {200'000, 5, 131'172, 65'636}) {
        m->go(Goal::seek(Step{3 * printed}));
        const std::string text = m->machine().consoleText();
        CHECK(text.ends_with("\n" + std::to_string(printed % 65'536) + "\n"));
        CHECK(std::ranges::count(text, '\n') >= std::min<std::int64_t>(printed, 1000));
    }
}

TEST_CASE("a full journal moves the start of history up") {
    Machine machine = machineOf("marie", echo);
    RunBuffers buffers;
    for (Cell round = 0; round < 250; ++round) {
        REQUIRE(machine.supply(std::vector<Cell>(1000, round)));
        while (machine.run(Traps::none(), 10'000, buffers) == Outcome::proceed) {
        }
    }
    const Timeline& timeline = machine.timeline();
    CHECK(timeline.journal().input.size() <= Journal::capacity);
    CHECK(timeline.journal().input.size() >= Journal::capacity / 2);
    machine.seek(timeline.start() + 1);
    CHECK(machine.state().read(Place::reg(1)) == timeline.start().value / 3000);
    CHECK(Machine::restore(machine.record()));

    CHECK_FALSE(machine.supply(std::vector<Cell>(Journal::capacity + 1)));
    CHECK(timeline.end() == Step{750'000});
}

TEST_CASE("a damaged record is refused") {
    Machine machine = machineOf("marie", echo, "1 2");
    RunBuffers buffers;
    machine.run(Traps::none(), 4, buffers);
    using Damage = void (*)(MachineRecord&);
    const Damage damage = GENERATE(values<Damage>({
        [](MachineRecord& record) { record.isaRevision += 1; },
        [](MachineRecord& record) { record.snapshots.clear(); },
        [](MachineRecord& record) { record.position = Step{2}; },
        [](MachineRecord& record) { record.snapshots[0].pages.pop_back(); },
        [](MachineRecord& record) { record.snapshots[0].processor.registers[0] = 0x1000; },
        [](MachineRecord& record) { record.snapshots[1].processor.inputs = 3; },
        [](MachineRecord& record) { record.journal.edits.push_back({{}, {Place::reg(19), 0}}); },
        [](MachineRecord& record) { record.setup.presets.push_back({pcPlace, 0x1000}); },
    }));
    MachineRecord record = machine.record();
    REQUIRE(Machine::restore(record));
    damage(record);
    CHECK_FALSE(Machine::restore(record));
}

TEST_CASE("a record whose history does not replay cannot hang a debugger") {
    MachineRecord record = machineOf("marie", "first, Halt").record();
    record.snapshots.push_back(record.snapshots.front());
    record.position = record.end = record.snapshots.back().processor.step = Step{1000};
    Debugged m{orThrow(Machine::restore(record))};
    m->watch("first");
    m->go(GENERATE(Goal::Kind::runBack, Goal::Kind::stepBack));
    CHECK(m.debugger.status() == Debugger::Status::stopped);
}

}  // namespace steplab::test
