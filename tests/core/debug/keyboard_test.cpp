#include <set>

#include "core/debug/calls.hpp"
#include "core/debug/run_loop.hpp"
#include "core/explain/explanation.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::test {
namespace {

const std::string countingPoll =
    lc3Driver("poll ADD R2, R2, #1\nLDI R0, kbsr\nBRzp poll\nLDI R3, kbdr\nHALT");

/// The main program passes each key on through one cell, so a key that came too soon would be lost.
const std::string mailbox = lc3Driver(R"(LD R0, enable
    STI R0, kbsr
    wait LD R0, box
    BRz wait
    OUT
    AND R0, R0, #0
    ST R0, box
    BRnzp wait
    handler ST R0, saved
    LDI R0, kbdr
    ST R0, box
    LD R0, saved
    RTI
    box .FILL 0
    saved .FILL 0)") + ".ORIG x180\n.FILL handler\n.END\n";

struct Ending {
    RunStatus status{};
    std::uint64_t steps{};
    std::string text;

    bool operator==(const Ending&) const = default;
};

/// Runs as `steplab run` does. With `isPiped`, it hands each key over only when one is wanted.
Ending runWithKeys(const std::string& source, const std::string& keys, std::uint64_t budget,
                   bool isPiped = false, RunLoop::Limits limits = {}) {
    Machine machine = machineOf("lc3", source, isPiped ? "" : keys);
    Traps traps{machine.isa().cellCount};
    RunLoop loop{machine, traps};
    loop.start(limits);
    loop.buffers.waitsAtEmptyKeyboard = isPiped;
    for (std::size_t given = 0;;) {
        const RunStatus status = loop.run(budget);
        if (status == RunStatus::running) continue;
        if (status != RunStatus::wantsInput || !loop.buffers.waitsAtEmptyKeyboard) {
            return {status, machine.state().step().value, machine.consoleText()};
        }
        loop.buffers.waitsAtEmptyKeyboard = given < keys.size();
        if (given < keys.size()) REQUIRE(machine.supplyInAdvance(std::vector{Cell(keys[given++])}));
    }
}

}  // namespace

TEST_CASE("a program that polls an empty keyboard waits, whether or not loops are looked for") {
    const std::string source = GENERATE(lc3Block("GETC\nHALT"), countingPoll,
                                        lc3Driver("LD R0, enable\nSTI R0, kbsr\nidle BRnzp idle"));
    Debugged m{"lc3", source};
    m->stopRules.hazards.set(Hazard::loop, GENERATE(true, false));
    m->go(Goal::Kind::run);
    CHECK(m.debugger.status() == Debugger::Status::waitingForInput);
    CHECK_FALSE(m.debugger.hasWork());
    CHECK(m->step() < (source == countingPoll ? 1'000'000 : 100));
    CHECK(runWithKeys(source, "", 1000, false, {RunLoop::never, 2'000'000}).status ==
          RunStatus::wantsInput);
}

TEST_CASE("a program that gives up on the keyboard goes on") {
    const std::string source =
        lc3Driver("LD R2, enable\npoll LDI R0, kbsr\nADD R2, R2, #-1\nBRp poll\nHALT");
    CHECK(runWithKeys(source, "", 1000).status == RunStatus::halted);
}

TEST_CASE("a loop after a poll, or with interrupts that cannot come, is still proven") {
    CHECK(runWithKeys(lc3Driver("LDI R0, kbsr\nidle BRnzp idle"), "", 1000).status ==
          RunStatus::loop);
    // The system's handler leaves the first key unread, so no other can follow.
    CHECK(
        runWithKeys(lc3Driver("LD R0, enable\nSTI R0, kbsr\nidle BRnzp idle"), "ab", 1000).status ==
        RunStatus::loop);
}

TEST_CASE("a program that prints while it polls runs on only while someone may type") {
    const std::string source =
        lc3Driver("LD R0, dot\npoll OUT\nLDI R1, kbsr\nBRzp poll\nHALT\ndot .FILL x2E");
    CHECK(runWithKeys(source, "", 1000).status == RunStatus::wantsInput);
    Debugged m{"lc3", source};
    m.debugger.resume(m.driver, {Goal::Kind::run});
    m->work(20);
    CHECK(m.debugger.status() == Debugger::Status::running);
    REQUIRE(m.debugger.input(nullptr, "q"));
    m->work();
    CHECK(m.debugger.lastStop().reason == Stop::Reason::halt);
}

TEST_CASE("a count that waits for a key depends on when it is typed, and replays the same") {
    std::set<Word> counts;
    for (const std::uint64_t time : {123'456, 9'999'999, 31'337}) {
        Debugged m{"lc3", countingPoll};
        m.debugger.useClock([time] { return time; });
        m->go(Goal::Kind::run);
        REQUIRE(m.debugger.input(nullptr, "y"));
        m->work();
        const Processor end = m->machine().state().processor;
        CHECK(m->value("r3") == 'y');
        counts.insert(m->value("r2"));

        // The key lies ahead in history, so the program does not wait again.
        m->go(Goal::seek(Step{}));
        CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
        CHECK(m->machine().state().processor == end);
    }
    CHECK(counts.size() == 3);
}

TEST_CASE("a die that is rolled while the program waits can show any face") {
    std::set<Word> faces;
    for (std::uint64_t time = 0; time < 32; time += 4) {
        Debugged m{"lc3",
                   lc3Driver("roll ADD R2, R2, #1\nAND R2, R2, #7\nLDI R0, kbsr\nBRzp roll\nHALT")};
        m.debugger.useClock([time] { return time; });
        m->go(Goal::Kind::run);
        REQUIRE(m.debugger.input(nullptr, " "));
        m->work();
        faces.insert(m->value("r2"));
    }
    CHECK(faces.size() == 8);
}

TEST_CASE("a program that idles waits as soon as its piped input has ended") {
    const std::string idle = lc3Driver("LD R0, enable\nSTI R0, kbsr\nidle BRnzp idle");
    CHECK(runWithKeys(idle, "", 1'000'000, true, {RunLoop::never, 5000}).status ==
          RunStatus::wantsInput);
}

TEST_CASE("an edit in the past drops the keys that were typed later") {
    Machine machine = machineOf("lc3", lc3Block("again GETC\nBRnzp again"), "abc");
    RunBuffers buffers;
    const auto runOn = [&] { machine.run(Traps::none(), 1, buffers); };
    runOn();
    machine.seek(Step{});
    REQUIRE(machine.supply(std::vector<Cell>{'x'}, 5));
    runOn();
    machine.seek(Step{});
    REQUIRE(machine.edit(std::vector<Assignment>{{Place::reg(2), 1}}));
    CHECK(machine.pendingInput().empty());
}

TEST_CASE("a key that is typed in the past begins another future") {
    Debugged m{"lc3", lc3Block("GETC\nOUT\nsecond GETC\nOUT\nHALT")};
    m->go(Goal::Kind::run);
    for (const char* key : {"a", "\r"}) {
        REQUIRE(m.debugger.input(nullptr, key));
        m->work();
    }
    CHECK(m->machine().consoleText().starts_with("a\n\n\n---"));
    m->breakAt("second");
    m->go(Goal::Kind::runBack);
    CHECK(m->machine().consoleText() == "a");
    REQUIRE(m.debugger.input(nullptr, "c"));
    m->go(Goal::Kind::run);
    CHECK(m->machine().consoleText().starts_with("ac\n"));
    CHECK(m->machine().timeline().journal().arrivals.size() == 2);
}

TEST_CASE("keys that are given in advance arrive at steps that depend on the program alone") {
    const std::string source =
        GENERATE(as<std::string>{}, mailbox, lc3Block("again GETC\nOUT\nBRnzp again"));
    const Ending expected = runWithKeys(source, "hello", 1'000'000);
    CHECK(expected.status == RunStatus::wantsInput);
    CHECK(expected.text == "hello");
    for (const std::uint64_t budget : {1, 7, 1000})
        CHECK(runWithKeys(source, "hello", budget) == expected);
    CHECK(runWithKeys(source, "hello", 1000, true).text == "hello");
    CHECK(runWithKeys(countingPoll, "y", 1000, true) == runWithKeys(countingPoll, "y", 1000));
}

TEST_CASE("a typed key interrupts at the next step, and the call stack shows it") {
    Debugged m{"lc3", mailbox};
    m->go(Goal::seek(Step{4}));
    const Processor before = m->machine().state().processor;
    REQUIRE(m.debugger.input(nullptr, "k"));
    m->go(Goal::Kind::stepInto);
    CHECK(m->value("pc") == m->place("handler").index);
    CHECK(m->value("psr") == 0x0402);
    CHECK(describeKind(m->machine().isa(), m->machine().state().stack.calls.at(0)) ==
          "keyboard interrupt");
    CHECK(explainLastInstruction(m->machine())->meaning == "A key has interrupted the program");

    m->go(Goal::Kind::stepBack);
    CHECK(m->machine().state().processor == before);
    CHECK(m->value("[0xFE00]") == 0x4000);

    // A step over runs the handler, and then the instruction that it was asked to run.
    m->breakAt("wait");
    CHECK(m->go(Goal::Kind::stepOver).reason == Stop::Reason::step);
    CHECK(std::pair{m->value("pc"), m->value("r0")} == std::pair<Word, Word>{0x3003, 'k'});
}

TEST_CASE("a record with impossible arrivals is refused") {
    Machine machine = machineOf("lc3", countingPoll);
    REQUIRE(machine.supply(std::vector<Cell>{'a'}));
    MachineRecord record = machine.record();
    CHECK(validate(record));
    record.journal.arrivals.push_back({1, Step{}});
    CHECK_FALSE(validate(record));
}

}  // namespace steplab::test
