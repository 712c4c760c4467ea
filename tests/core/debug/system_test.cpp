// These tests debug programs that run under an operating system.

#include "core/debug/calls.hpp"
#include "core/debug/faults.hpp"
#include "core/debug/run_loop.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::test {

TEST_CASE("steps pass over a trap, forwards and back, unless one instruction is asked for") {
    Debugged m{GENERATE("lc3", "lc3-2e"),
               lc3Block("LEA R0, text\nPUTS\nHALT\ntext .STRINGZ \"hi\"")};
    m->go(Goal::Kind::stepInto);
    const Processor before = m->machine().state().processor;
    for (const auto kind : {Goal::Kind::stepInto, Goal::Kind::stepOver}) {
        CHECK(m->go(kind).reason == Stop::Reason::step);
        CHECK(m->line() == 4);
        CHECK(m->machine().consoleText() == "hi");
        CHECK(m->go(Goal::Kind::stepBackOver).reason == Stop::Reason::step);
        CHECK(m->machine().state().processor == before);
        CHECK(m->machine().consoleText().empty());
    }

    m->go(Goal::Kind::step);
    const Program& program = m->machine().program();
    CHECK(program.subroutineAt(m->machine().state().pc())->name == "TRAP_PUTS");
    CHECK(describeKind(*program.isa, m->machine().state().stack.calls.at(0)) == "trap");
    m->go(Goal::Kind::stepInto);
    CHECK(program.isSystemAt(m->machine().state().pc()));
    m->go(Goal::Kind::stepOut);
    CHECK(m->line() == 4);

    CHECK(m->go(Goal::Kind::stepInto).reason == Stop::Reason::halt);
    m->go(Goal::Kind::stepBackOver);
    CHECK(m->value("pc") == 0x3002);
}

TEST_CASE("a slowed run rests only on the student's lines") {
    Debugged m{"lc3", lc3Block("LEA R0, text\nPUTS\nHALT\ntext .STRINGZ \"hi\"")};
    for (const int line : {3, 4}) {
        m->go({.kind = Goal::Kind::run, .isSlowed = true});
        CHECK(m->line() == line);
    }
    CHECK(m->go({.kind = Goal::Kind::run, .isSlowed = true}).reason == Stop::Reason::halt);
}

TEST_CASE("an exception stops on the student's line, and going on lets the system halt") {
    const auto [lines, line, words, printed] =
        GENERATE(table<std::string, int, std::string, std::string>({
            {"NOP\nLDR R1, R2, #4\nHALT", 3,
             "`LDR R1, R2, #4` at line 3 cannot execute: only the operating system may use the "
             "address 0x0004 (an access violation).",
             "Access violation---"},
            {"LDI R0, kbsr\nHALT\nkbsr .FILL xFE00", 2, "use --ignore-privilege",
             "Access violation---"},
            {"NOP\nRTI", 3, "`RTI` at line 3 cannot execute: only a handler",
             "Privilege violation ---"},
            {"ADD R1, R1, #1\n.FILL xD000", 3,
             "After `ADD R1, R1, #1` at line 2 the program runs off the end of its code",
             "Illegal opcode ---"},
            {"NOP\nADD R1, R1, #1", 3,
             "After `ADD R1, R1, #1` at line 3 the program runs off the end of its code",
             "Access violation---"},
            {"NOP\nJMP R3\nHALT", 3,
             "`JMP R3` at line 3 goes to a place where the program has no code. It comes to "
             "address 0x0000",
             "Access violation---"},
        }));
    CAPTURE(lines);
    Debugged m{"lc3", lc3Block(lines)};
    const Stop first = m->go(Goal::Kind::run);
    CHECK(first.is(Hazard::fault));
    CHECK_THAT(first.message, contains(words));
    CHECK(m->line() == line);
    CHECK(m->output.empty());

    const Stop second = m->go(Goal::Kind::run);
    CHECK(second.reason == Stop::Reason::halt);
    CHECK_THAT(second.message, contains(words));
    CHECK(m->output == "\n\n--- " + printed + "\n\n" + std::string{haltingBanner});

    Machine machine = machineOf("lc3", lc3Block(lines));
    Traps traps{machine.isa().cellCount};
    RunLoop loop{machine, traps};
    loop.start({});
    RunStatus status = RunStatus::running;
    while (status == RunStatus::running) status = loop.run(1000);
    CHECK(status == RunStatus::fault);
    CHECK_THAT(faultStop(machine, loop.buffers.fault).message, contains(words));
}

TEST_CASE("a program without its halt stops after what it has printed") {
    Debugged m{GENERATE("lc3", "lc3-2e"), lc3Block("LEA R0, text\nPUTS\ntext .STRINGZ \"Hi\"")};
    CHECK(m->go(Goal::Kind::run).message ==
          "After `PUTS` at line 3 the program runs off the end of its code. Is a halt or a jump "
          "missing?");
    CHECK(m->line() == 4);
    CHECK(m->machine().consoleText() == "Hi");
    CHECK(m->output == "Hi");

    Debugged data{"lc3", lc3Block(".FILL 1")};
    CHECK_THAT(data->go(Goal::Kind::run).message, contains("starts at line 2, which holds data"));
}

TEST_CASE("an exception that the program handles itself is no fault") {
    Debugged m{
        "lc3",
        lc3Block(".FILL xD000\nHALT\nskip LDR R0, R6, #0\nADD R0, R0, #1\nSTR R0, R6, #0\nRTI") +
            ".ORIG x101\n.FILL skip\n.END"};
    const Stop& stop = m->go(Goal::Kind::run);
    CHECK(stop.reason == Stop::Reason::halt);
    CHECK(stop.message.empty());
}

TEST_CASE("an endless loop is told by the student's lines alone") {
    Debugged m{"lc3", lc3Block("AND R0, R0, #0\nagain OUT\nBRnzp again")};
    CHECK_THAT(m->go(Goal::Kind::run).message, contains("endless loop at lines 3 to 4:"));
}

}  // namespace steplab::test
