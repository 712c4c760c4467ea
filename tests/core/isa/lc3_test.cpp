#include "tests/support/lc3.hpp"

#include <fmt/format.h>

#include "core/debug/calls.hpp"
#include "core/explain/explanation.hpp"
#include "tests/support/catch.hpp"

namespace steplab::test {

TEST_CASE("the LC-3's traps print what lc3tools prints, and keep the other registers") {
    const auto [trap, printed, r0] = GENERATE(table<std::string, std::string, Word>({
        {"GETC", "", 'k'},
        {"LD R0, text\nOUT", "H", 'H'},
        {"LEA R0, text\nPUTS", "Hé\n", 0x3100},
        {"IN", "\nInput a character> k\n", 'k'},
        {"LEA R0, pairs\nPUTSP", "abc", 0x30FE},
    }));
    const std::string isa = GENERATE("lc3", "lc3-2e");
    CAPTURE(isa, trap);
    Debugged m{isa,
               lc3Block("ADD R1, R1, #-1\nADD R2, R2, #2\nADD R3, R3, #3\nADD R6, R6, #6\n" + trap +
                        "\nafter HALT") +
                   ".ORIG x30FE\npairs .FILL x6261\n.FILL x63\ntext .STRINGZ \"Hé\\r\"\n.END",
               "k"};
    m->breakAt("after");
    REQUIRE(m->go(Goal::Kind::run).reason == Stop::Reason::breakpoint);
    CHECK(m->output == printed);
    CHECK(std::vector{m->value("r0"), m->value("r1"), m->value("r2"), m->value("r3"),
                      m->value("r6")} == std::vector<Word>{r0, 0xFFFF, 2, 3, 6});
    CHECK(m->value("r7") == (isa == "lc3" ? 0 : m->value("pc")));
    // The second edition's OUT leaves the codes of R1.
    CHECK(m->value("psr") == (isa == "lc3-2e" && printed == "H" ? 0x8004 : 0x8001));
    CHECK(m->machine().state().stack.calls.empty());
}

TEST_CASE("HALT says goodbye and stops the clock") {
    Debugged m{"lc3", lc3Block("ADD R0, R0, #5\nHALT")};
    const Stop& stop = m->go(Goal::Kind::run);
    CHECK(stop.reason == Stop::Reason::halt);
    CHECK(stop.message.empty());
    CHECK(m->output == haltingBanner);
    CHECK(std::vector{m->value("r0"), m->value("r1"), m->value("r6")} ==
          std::vector<Word>{0, 0x7FFF, 0x2FFE});
    CHECK(userFocus(m->machine().program(), m->machine().state()) == Address{0x3001});

    Debugged unknown{"lc3-2e", lc3Block("TRAP x99")};
    CHECK(unknown->go(Goal::Kind::run).reason == Stop::Reason::halt);
    CHECK(unknown->output ==
          "\n\n--- undefined trap executed ---\n\n\n\n--- halting the LC-3 ---\n\n");
}

TEST_CASE("the editions differ in LEA and in protection") {
    const auto psrAfter = [](const std::string& isa, const std::string& line) {
        Debugged m{isa, lc3Block(line + "\nHALT\nmapped .FILL xFFFC")};
        m->go(Goal::Kind::step);
        return m->value("psr");
    };
    CHECK(psrAfter("lc3", "LEA R0, mapped") == 0x8002);
    CHECK(psrAfter("lc3-2e", "LEA R0, mapped") == 0x8001);

    Debugged second{"lc3-2e", lc3Block("LDI R0, mapped\nHALT\nmapped .FILL xFFFC")};
    CHECK(second->go(Goal::Kind::step).reason == Stop::Reason::step);
    CHECK(second->value("r0") == 0);
    Debugged third{"lc3", lc3Driver("LDI R0, mapped\nHALT\nmapped .FILL xFFFC")};
    third->go(Goal::Kind::step);
    CHECK(third->value("r0") == 0x8002);
}

TEST_CASE("a program below x3000 starts as the supervisor") {
    Debugged m{"lc3", ".ORIG x800\nHALT\n.END"};
    CHECK(std::vector{m->value("pc"), m->value("psr"), m->value("r6")} ==
          std::vector<Word>{0x800, 2, 0x3000});
}

TEST_CASE("a header may name the machine as its book does") {
    CHECK(assemble("a.asm", "; ISA: LC-3\n" + lc3Block("HALT")).program.isa == isaOf("lc3"));
}

TEST_CASE("JSRR R7 jumps to where R7 pointed") {
    Debugged m{"lc3", lc3Block("LEA R7, sub\nJSRR R7\nHALT\nsub RET")};
    m->go(Goal::seek(Step{2}));
    CHECK(std::vector{m->value("pc"), m->value("r7")} == std::vector<Word>{0x3003, 0x3002});
}

TEST_CASE("the LC-3's devices keep what a program may not change") {
    Debugged m{"lc3", lc3Driver(R"(NOT R0, R0
        STI R0, kbsr
        STI R0, kbdr
        STI R0, other
        LDI R1, kbsr
        LDI R2, other
        HALT
        other .FILL xFE10)")};
    m->go(Goal::seek(Step{6}));
    CHECK(std::vector{m->value("r1"), m->value("r2"), m->value("[0xFE02]"), m->value("[0xFE04]")} ==
          std::vector<Word>{0x4000, 0, 0, 0x8000});
}

TEST_CASE("a key is ready until the program reads it, whoever looks") {
    Debugged m{"lc3", lc3Driver("LDI R1, kbsr\nLDI R2, kbdr\nLDI R3, kbsr\nLDI R4, kbdr\nHALT"),
               "a"};
    m->go(Goal::Kind::step);
    for (int look = 0; look < 2; ++look) {
        CHECK(m->value("[0xFE02]") == 'a');
        CHECK(m->value("[0xFE00]") == 0x8000);
        CHECK(explainLastInstruction(m->machine())->summary ==
              "r1 is now -32768. The flags are now N.");
    }
    m->go(Goal::seek(Step{4}));
    CHECK(std::vector{m->value("r2"), m->value("r3"), m->value("r4")} ==
          std::vector<Word>{'a', 0, 'a'});
}

TEST_CASE("the LC-3's drawing lights the way from the registers through the ALU") {
    Debugged m{"lc3", lc3Block("ADD R3, R1, R2\nST R3, x\nHALT\nx .BLKW 1")};
    const auto lit = [&](std::size_t transfer) {
        m->go(Goal::Kind::step);
        const Explanation explanation = *explainLastInstruction(m->machine());
        std::vector<std::string> wires;
        for (const std::size_t index : explanation.transfers.at(transfer).route.wires) {
            const Datapath::Wire& wire = m->machine().isa().datapath->wires[index];
            wires.push_back(wire.from + ">" + wire.to);
        }
        return fmt::format("{}", fmt::join(wires, " "));
    };
    CHECK(lit(1) == "r1>alu r2>alu alu>bus bus>r3");
    CHECK(lit(1) == "pc>alu ir>alu alu>bus bus>M r3>alu");
}

TEST_CASE("a course can add an instruction to the LC-3") {
    const std::string description = isaOf("lc3")->description + R"toml(
[[instruction]]
syntax = "MUL DR, SR1, SR2"
pattern = "1101 ddd sss 000 ttt"
transfers = ["DR <- SR1 * SR2", "psr <- with_codes(DR)"]
)toml";
    Debugged m{description, lc3Block("GETC\nADD R1, R1, #2\nMUL R0, R0, R1\nOUT\nHALT"), "!"};
    CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
    CHECK(m->output == "B" + std::string{haltingBanner});
}

TEST_CASE("the LC-3's examples do what their comments say, and trip no hazard") {
    const auto [name, keys, printed] = GENERATE(table<std::string, std::string, std::string>({
        {"hello", "", "Hello!\n"},
        {"multiply", "", ""},
        {"sort", "", ""},
        {"recursion", "", ""},
        {"interrupt", "ab.", "full stop.\naabb.."},
        {"maze", "xwddssddwwddddssdd", "@\x1B[0m#\n#############\nYou found the treasure!\n"},
    }));
    const std::string isa = GENERATE("lc3", "lc3-2e");
    CAPTURE(isa, name);
    Debugged m{isa, fileBytes("examples/lc3/" + name + ".asm"), keys};
    for (const auto& each : allHazards) m->stopRules.hazards.set(each.hazard, true);
    const Stop& stop = m->go(Goal::Kind::run);
    CHECK(stop.message.empty());
    CHECK(stop.reason == Stop::Reason::halt);
    CHECK(m->output.substr(0, m->output.size() - haltingBanner.size()).ends_with(printed));
    if (name == "recursion") CHECK(m->value("result") == 13);
    if (name == "sort")
        CHECK(std::pair{m->value("list"), m->value("[list+5]")} == std::pair<Word, Word>{3, 42});
}

}  // namespace steplab::test
