#include <fmt/format.h>

#include "core/debug/machine.hpp"
#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::grading {
namespace {

CaseResult callTwice(std::string_view isa, std::string_view keys, std::string_view source,
                     const std::string& description = "") {
    const auto key = test::keyOf(fmt::format("isa = '{}'\n[[case]]\ncall = 'twice'\n{}", isa, keys),
                                 description);
    return test::gradeSource(key, source).cases.at(0);
}

/// Its call names the link register, and reaches only 16 cells to either side.
const std::string linkingIsa = R"(id = "linking"
title = "A machine that links"
cells = 64
cell_bits = 8
register = [{ name = "pc", bits = 6 }, { name = "r", count = 2, bits = 8 }]
operand = [
  { name = "R", letter = "r", kind = "register", choices = ["r0", "r1"] },
  { name = "X", letter = "x", kind = "offset" },
]
instruction = [
  { syntax = "stop", pattern = "00 ------", meaning = "Stop", flow = "halt" },
  { syntax = "dbl R", pattern = "01 r -----", meaning = "Double", transfers = ["R <- R * 2"] },
  { syntax = "jal R, X", pattern = "10 r xxxxx", meaning = "Call", transfers = ["R <- pc", "pc <- X"], flow = "call" },
  { syntax = "jr R", pattern = "11 r -----", meaning = "Go back", transfers = ["pc <- R"], flow = "jump" },
])";

TEST_CASE("a subroutine is called alone on every kind of machine with calls") {
    const auto [isa, place, source,
                line] = GENERATE(table<std::string, std::string, std::string, int>({
        {"marie", "x", "Halt\ntwice, HEX 0\nLoad x\nAdd x\nStore x\nJumpI twice\nx, DEC 0", 6},
        {"lc3", "r1", test::lc3Block("HALT\ntwice ADD R1, R1, R1\nRET"), 4},
        {"lc3-2e", "r1", test::lc3Block(".BLKW 2000\ntwice ADD R1, R1, R1\nRET\n.BLKW 2000"), 4},
        {"toy8-stack", "r1", "halt\ntwice: add r1, r1\nret", 3},
        {"mlj", "r1", "ext\ntwice: add r1, r1\nret", 3},
        {"own.toml", "r0", "stop\ntwice: dbl r0\njr r1", 3},
        {"own.toml", "r1", "jal r0, twice\nstop\ntwice: dbl r1\njr r0", 4},
    }));
    CAPTURE(isa, source);
    const auto keys = [&, place = place](int expected) {
        return fmt::format("set.{0} = 3\nexpect.{0} = {1}", place, expected);
    };
    CHECK(callTwice(isa, keys(6), source, linkingIsa).message.empty());

    const CaseResult wrong = callTwice(isa, keys(7), source, linkingIsa);
    REQUIRE(wrong.message ==
            fmt::format("Calling twice with {0} = 3: expected {0} to be 7, but it was 6.", place));
    CHECK(wrong.line == line);

    // A debugger that is given the counterexample shows the wrong value at the cause, and then
    // halts.
    const auto exercise =
        test::orThrow(test::exerciseOf("isa = '" + isa + "'\n[[case]]", linkingIsa));
    Machine machine = test::orThrow(Machine::load(
        assemble("mine.asm", source, exercise.assembly).program, *wrong.counterexample));
    RunBuffers buffers;
    while (machine.state().step() < wrong.cause->step) machine.trace(buffers);
    CHECK(machine.state().read(std::get<Place>(wrong.cause->subject)) == 6);
    Outcome outcome{};
    for (int step = 0; step < 1000 && outcome == Outcome::proceed; ++step)
        outcome = machine.trace(buffers);
    CHECK(outcome == Outcome::halt);
}

TEST_CASE("a call counts its steps up to the return, and the limit is exact") {
    const std::string source = test::lc3Block("HALT\ntwice RET");
    CHECK(callTwice("lc3", "max_steps = 2\noutput = ''", source).steps == 2);
    CHECK(callTwice("lc3", "max_steps = 2\noutput = ''", source).passed());
    CHECK(callTwice("lc3", "max_steps = 1", source).verdict == Verdict::stepLimit);
}

TEST_CASE("a subroutine that does not return fails, even with the right values") {
    const CaseResult halts = callTwice("marie", "expect.ac = 0", "twice, HEX 0\nClear\nHalt");
    CHECK(halts.verdict == Verdict::noReturn);
    CHECK(halts.message ==
          "Calling twice: expected ac to be 0, but the program halted at line 3 before the "
          "subroutine returned.");
    CHECK(callTwice("lc3", "", test::lc3Block("twice HALT")).verdict == Verdict::noReturn);
    CHECK_THAT(callTwice("lc3", "", test::lc3Block("twice ADD R1, R1, R1")).message,
               contains("Is a return missing?"));
    CHECK_THAT(callTwice("lc3", "", test::lc3Block("twice JSR inner\nRET\ninner RET")).message,
               contains("expected a return, but the program never returns."));
    CHECK(callTwice("marie", "", "Halt").verdict == Verdict::missingLabel);
}

TEST_CASE("a subroutine may call itself, and may use the console") {
    const std::string source = test::lc3Block(
        "twice ADD R6, R6, #-1\nSTR R7, R6, #0\nGETC\nOUT\nADD R1, R1, #-1\nBRz done\nJSR twice\n"
        "done LDR R7, R6, #0\nADD R6, R6, #1\nRET");
    CHECK(callTwice(
              GENERATE("lc3", "lc3-2e"),
              "input = 'abc'\noutput = 'abc'\nset = { r1 = 3, r6 = 0xFE00 }\nexpect.r6 = 0xFE00",
              source)
              .message.empty());
}

TEST_CASE("the caller avoids the case's cells, and in a full memory replaces the main program") {
    const std::string fill = fmt::format("'[5]' = '{}'", std::string(58, 'a'));
    const std::string keys = fmt::format("set = {{ {0} }}\nexpect = {{ {0} }}", fill);
    CHECK(
        callTwice("own.toml", keys, "jal r1, twice\nstop\ntwice: dbl r0\ndbl r0\njr r1", linkingIsa)
            .message.empty());
    CHECK_THAT(
        callTwice("own.toml", keys, "twice: dbl r0\ndbl r0\ndbl r0\ndbl r0\njr r1", linkingIsa)
            .message,
        contains("no free cells"));
}

TEST_CASE("the caller avoids cells that are only compared, also in a debugger") {
    // The middle of the free memory is in this table.
    const std::string keys = "set.r0 = 1\nexpect.'[0x80]' = [0, 1, 0, 0, 0, 0, 0, 0]";
    const auto adding = [](int amount) {
        return fmt::format(
            "call twice\nhalt\ntwice: add r0, 0x80\nload r1, [r0]\nadd r1, {}\nstore r1, [r0]\nret",
            amount);
    };
    CHECK(callTwice("toy8-stack", keys, adding(1)).message.empty());

    const CaseResult wrong = callTwice("toy8-stack", keys, adding(2));
    CHECK(wrong.message ==
          "Calling twice with r0 = 1: expected [0x81] to be 1, but it was 2. All of [0x80] should "
          "be [0, 1, 0, 0, 0, 0, 0, 0], and was [0, 2, 0, 0, 0, 0, 0, 0].");
    const auto exercise = test::orThrow(test::exerciseOf("isa = 'toy8-stack'\n[[case]]"));
    const Machine machine = test::orThrow(Machine::load(
        assemble("mine.toy", adding(2), exercise.assembly).program, wrong.counterexample.value()));
    for (std::uint32_t address = 0x80; address < 0x88; ++address)
        CHECK(machine.state().read(Place::cell(Address{address})) == 0);
}

TEST_CASE("a call with a short reach leaves the cells after the program alone") {
    CHECK(callTwice("lc3", "expect.last = [0, 0, 0, 0]",
                    test::lc3Block("JSR twice\nHALT\ntwice RET\nlast .FILL 0"))
              .message.empty());
}

TEST_CASE("a caller breaks no rule, and meets one only in place of the program's own call") {
    const std::string subroutine = "Halt\ntwice, HEX 0\nJumpI twice";
    CHECK(callTwice("marie", "[rules]\nforbid = ['JnS', 'Halt']\nkeep = 'twice'", subroutine)
              .passed());
    CHECK_FALSE(callTwice("marie", "[rules]\nrequire = 'JnS'", subroutine).passed());
    CHECK(callTwice("marie", "[rules]\nrequire = 'JnS'", "JnS twice\n" + subroutine).passed());
}

TEST_CASE("a sweep calls the reference's subroutine too, and other cases run the whole program") {
    const auto key = test::keyOf(
        "isa = 'lc3'\n[[sweep]]\nreference = 'r.asm'\ncall = 'twice'\nset.r1 = [0, 300]\ncompare = "
        "'r1'\n"
        "[[case]]\nexpect.r2 = 5",
        test::lc3Block("twice ADD R1, R1, R1\nRET"));
    const auto grade = [&](const std::string& body) {
        return test::gradeSource(key,
                                 test::lc3Block("ADD R2, R2, #5\nHALT\ntwice " + body + "\nRET"));
    };
    CHECK(grade("ADD R1, R1, R1").passed());
    CHECK(grade("AND R1, R1, #15\nADD R1, R1, R1").cases[0].message ==
          "Calling twice with r1 = 16: expected r1 to be 32 (0x0020), but it was 0.");
}

}  // namespace
}  // namespace steplab::grading
