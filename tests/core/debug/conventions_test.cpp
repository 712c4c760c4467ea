#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::test {
namespace {

void switchOnConventions(Debugged& m) {
    m->stopRules.hazards.set(Hazard::unsetRegister, true);
    m->stopRules.hazards.set(Hazard::movedStack, true);
}

const std::string withStack = "LD R6, top\nBRnzp main\ntop .FILL xFE00\nmain ";

}  // namespace

TEST_CASE("a broken convention stops before its instruction, and says who is to blame") {
    const auto [isa, lines, hazard, line, words] =
        GENERATE(table<std::string, std::string, Hazard, int, std::string>({
            {"lc3", "JSR outer\nHALT\nouter JSR inner\nRET\ninner RET", Hazard::lostReturn, 5,
             "`RET` at line 5 goes to line 5, and not back to the call at line 2, because `JSR "
             "inner` at line 4 has overwritten r7. Save r7 before that call"},
            {"lc3-2e", "JSR show\nHALT\nshow LEA R0, text\nPUTS\nRET\ntext .STRINGZ \"a\"",
             Hazard::lostReturn, 6, "because `PUTS` at line 5 has overwritten r7"},
            {"lc3", "JSR sub\nHALT\nsub AND R7, R7, #0\nADD R7, R7, #5\nRET", Hazard::lostReturn, 6,
             "goes to address 0x0005, and not back to the call at line 2, because `ADD R7, R7, #5` "
             "at line 5"},
            {"lc3",
             "AND R1, R1, #0\nJSR sub\nHALT\nsub ST R7, save\nADD R1, R1, #-1\nBRn #1\nHALT\nADD "
             "R2, R1, #1\nBRn #1\nJSR sub\nLD R7, save\nRET\nsave .BLKW 1",
             Hazard::lostReturn, 13,
             "`LD R7, save` at line 12 has overwritten r7. The cell that it loads"},
            {"lc3", "LEA R0, text\nPUTS\nADD R1, R1, #1\nHALT\ntext .STRINGZ \"a\"",
             Hazard::unsetRegister, 4,
             "`ADD R1, R1, #1` at line 4 uses r1, but nothing has put a value there"},
            {"lc3", "AND R0, R0, #0\nSTR R0, R6, #0\nHALT", Hazard::unsetRegister, 3, "uses r6"},
            {"lc3", "LEA R0, text\nPUTS\nHALT\ntext .FILL x41\n.FILL x42", Hazard::endlessString, 3,
             "prints the string at text, which has no zero at its end and runs into 0x3005, which "
             "nothing has set"},
            {"lc3", "LEA R0, text\nPUTS\nBRnzp end\ntext .FILL x41\nend HALT",
             Hazard::endlessString, 3, "runs into the instruction at line 6"},
            {"lc3", "LD R0, text\nPUTS\nHALT\ntext .STRINGZ \"a\"", Hazard::endlessString, 3,
             "It must hold the address of the string"},
            {"lc3",
             withStack + "JSR sub\nHALT\nsub ADD R6, R6, #-1\nSTR R1, R6, #0\nLDR R1, R6, #0\nRET",
             Hazard::movedStack, 10,
             "`RET` at line 10 returns with r6 at 0xFDFF, but it was 0xFE00 at the call at line 5. "
             "The subroutine has pushed 1 more than it has popped."},
        }));
    CAPTURE(lines);
    const bool isDescribed = GENERATE(false, true);
    Debugged m{isDescribed ? isaOf(isa)->description : isa, lc3Block(lines)};
    if (!describe(hazard).isDefault) switchOnConventions(m);
    const Stop stop = m->go(Goal::Kind::run);
    CHECK(stop.is(hazard));
    CHECK_THAT(stop.message, contains(words));
    CHECK(m->line() == line);

    // Whoever goes on gets past it, and whoever goes back meets it again.
    const std::uint64_t step = m->step();
    m->stopRules.hazards.set(Hazard::fault, false);
    const bool faults = m->go(Goal::Kind::step).is(Hazard::fault);
    CHECK((faults || m->step() == step + 1));
    m->go(Goal::seek(Step{}));
    CHECK(m->go(Goal::Kind::run).message == stop.message);
}

TEST_CASE("right programs break no convention") {
    const std::string lines = GENERATE(
        as<std::string>{},
        // The subroutine saves a register that nothing has set.
        "JSR sub\nHALT\nsub ST R1, save\nAND R1, R1, #0\nLD R1, save\nRET\nsave .BLKW 1",
        // It skips an argument that follows its call.
        "JSR sub\n.FILL 7\nHALT\nsub LDR R1, R7, #0\nADD R7, R7, #1\nRET",
        "JSR sub\nNOP\nfailed HALT\nsub LEA R7, failed\nRET",
        "JSR sub\nHALT\nsub ADD R5, R7, #0\nJSR inner\nJMP R5\ninner RET",
        "GETC\nADD R1, R0, #1\nAND R2, R2, #0\nOUT\nADD R2, R2, R1\nHALT",
        // A subroutine calls a helper by hand, two calls deep.
        "JSR outer\nHALT\nouter ST R7, one\nJSR a\nLD R7, one\nRET\na ST R7, two\nLEA R7, "
        "back\nBRnzp helper\nback LD R7, two\nRET\nhelper RET\none .BLKW 1\ntwo .BLKW 1",
        "LEA R0, pairs\nPUTSP\nHALT\npairs .FILL x6548\n.FILL x0079",
        // Reserved cells load as zeros, and so end the string.
        "GETC\nST R0, text\nLEA R0, text\nPUTS\nHALT\ntext .BLKW 5",
        withStack +
            "JSR PUSH\nJSR POP\nHALT\nPUSH ADD R6, R6, #-1\nSTR R0, R6, #0\nRET\nPOP LDR "
            "R0, R6, #0\nADD R6, R6, #1\nRET",
        // This is how the textbook's C compiler returns a value.
        withStack +
            "JSR sub\nLDR R0, R6, #0\nADD R6, R6, #1\nHALT\nsub ADD R6, R6, #-2\nSTR R7, "
            "R6, #0\nAND R0, R0, #0\nSTR R0, R6, #1\nLDR R7, R6, #0\nADD R6, R6, #1\nRET",
        // Its caller ignores that value, and this stack grows upwards.
        withStack +
            "JSR sub\nHALT\nsub ADD R6, R6, #-2\nSTR R7, R6, #0\nLDR R7, R6, #0\nADD R6, R6, "
            "#1\nRET",
        "LEA R6, room\nJSR put\nHALT\nput GETC\nADD R6, R6, #1\nSTR R7, R6, #0\nRET\nroom .BLKW 4",
        "AND R6, R6, #0\nJSR count\nHALT\ncount ADD R6, R6, #1\nRET");
    CAPTURE(lines);
    Debugged m{"lc3", lc3Block(lines), "k"};
    switchOnConventions(m);
    const Stop& stop = m->go(Goal::Kind::run);
    CHECK(stop.message.empty());
    CHECK(stop.reason == Stop::Reason::halt);
}

TEST_CASE("a handler must not end as a subroutine does") {
    Debugged m{
        "lc3",
        lc3Driver("LD R0, enable\nSTI R0, kbsr\nidle BRnzp idle\nhandler LDI R0, kbdr\nRET") +
            ".ORIG x180\n.FILL handler\n.END",
        "a"};
    CHECK(m->go(Goal::Kind::run).message ==
          "`RET` at line 7 ends the handler of the keyboard interrupt at line 5, whose return "
          "address is on the stack and not in r7. End it with RTI.");

    const std::string ownTrap =
        lc3Block("TRAP x30\nHALT\nroutine RET") + ".ORIG x30\n.FILL routine\n.END";
    CHECK(Debugged { "lc3", ownTrap } -> go(Goal::Kind::run).is(Hazard::lostReturn));
    CHECK(Debugged { "lc3-2e", ownTrap } -> go(Goal::Kind::run).reason == Stop::Reason::halt);
}

TEST_CASE("a return address that is left on the stack is no result") {
    Debugged m{"lc3",
               lc3Block(withStack + "JSR sub\nLDR R0, R6, #0\nHALT\nsub ADD R6, R6, #-2\nSTR R7, "
                                    "R6, #1\nLDR R7, R6, #1\nADD R6, R6, #1\nRET")};
    switchOnConventions(m);
    CHECK(m->go(Goal::Kind::run).is(Hazard::movedStack));
}

TEST_CASE("a loop that a lost return address makes is told as that") {
    Debugged m{"lc3", lc3Block("JSR outer\nHALT\nouter JSR inner\nRET\ninner RET")};
    m->stopRules.hazards.set(Hazard::lostReturn, false);
    CHECK_THAT(
        m->go(Goal::Kind::run).message,
        contains(
            "It returns and never calls, so has a call overwritten the return address in r7?"));
}

TEST_CASE("a register that a user has set counts as set") {
    Debugged m{"lc3", lc3Block("ADD R1, R1, #1\nHALT")};
    switchOnConventions(m);
    m->set("r1", 0);
    CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
}

TEST_CASE("only an ISA with conventions has their hazards") {
    for (const Hazard hazard :
         {Hazard::lostReturn, Hazard::unsetRegister, Hazard::endlessString, Hazard::movedStack}) {
        CHECK(canHappen(hazard, *isaOf("lc3")));
        CHECK_FALSE(canHappen(hazard, *isaOf("mlj")));
    }
}

}  // namespace steplab::test
