#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "protocols/exercise/json_report.hpp"
#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::grading {
namespace {

using test::lc3Block;

/// The program's first line is line 2 of its file.
CaseResult judgeOn(std::string_view isa, std::string_view keys, std::string_view lines) {
    const auto key = test::keyOf(fmt::format("isa = '{}'\n[[case]]\n{}", isa, keys));
    return test::gradeSource(key, lc3Block(lines)).cases.at(0);
}

TEST_CASE("registers are compared as they were before the system halted the machine") {
    const std::string isa = GENERATE("lc3", "lc3-2e");
    const std::string halt = GENERATE("HALT", "TRAP x25", "BR STOP\nSTOP .FILL xF025");
    const std::string source =
        "ADD R0, R0, #3\nADD R1, R1, #4\nADD R6, R6, #5\nADD R7, R7, #6\n" + halt;
    CHECK(judgeOn(isa, "expect = { r0 = 3, r1 = 4, r6 = 5, r7 = 6 }", source).message.empty());
    CHECK(judgeOn(isa, "expect = { r1 = 9 }", source).message ==
          "Expected r1 to be 9, but it was 4.");
    CHECK(judgeOn(isa, "set = { r1 = 2 }\nexpect = { r1 = 2 }", "HALT").passed());
}

TEST_CASE("an expected output may have the banner of the halt, and no message shows it") {
    const std::string banner = GENERATE("", R"(\n\n--- Halting the LC-3 ---\n\n)");
    const std::string keys =
        fmt::format("input = 'a'\noutput = \"a{}\"\nexpect = {{ r2 = 0 }}", banner);
    CHECK(judgeOn("lc3", keys, "GETC\nOUT\nHALT").passed());

    const CaseResult twice = judgeOn("lc3", keys, "GETC\nOUT\nOUT\nHALT");
    CHECK(twice.message == R"(With input "a": expected the output "a", but it was "aa".)");
    CHECK(twice.line == 5);
    CHECK_THAT(judgeOn("lc3", keys, "GETC\nOUT\nADD R2, R2, #1\nHALT").message,
               contains("expected r2 to be 0, but it was 1."));
}

TEST_CASE("a failure inside the system names the student's line") {
    const CaseResult starved = judgeOn("lc3", "input = 'a'", "GETC\nGETC\nHALT");
    CHECK(starved.verdict == Verdict::wantedInput);
    CHECK(starved.line == 3);
    CHECK_THAT(starved.message, contains("at line 3, after reading 1 key."));

    const CaseResult violation = judgeOn("lc3", "", "NOP\nLDR R0, R1, #0\nHALT");
    CHECK(violation.verdict == Verdict::fault);
    CHECK(violation.line == 3);
    CHECK_THAT(violation.message, contains("line 3"));

    const CaseResult runaway = judgeOn("lc3", "", "NOP\nADD R2, R2, #1");
    CHECK(runaway.line == 3);
    CHECK_THAT(runaway.message, contains("at line 3 the program runs off the end of its code"));
}

TEST_CASE("a label of the system never stands for one that the student forgot") {
    const auto program = test::programOf("lc3", lc3Block("HALT"));
    REQUIRE_FALSE(program->symbols.empty());
    const std::string keys = fmt::format("expect = {{ {} = 0 }}", program->symbols.back().name);
    CHECK(judgeOn("lc3", keys, "HALT").verdict == Verdict::missingLabel);
}

TEST_CASE("an exercise's files and privilege reach the run, and the debugger") {
    const auto key = test::keyOf(
        "isa = 'lc3'\nload = ['data.asm']\nignore_privilege = true\n[[case]]\nexpect = { VALUE = 8 "
        "}",
        lc3Block("VALUE .FILL 7", "x2000"));
    const auto adding = [&](int amount) {
        return test::gradeSource(
            key, lc3Block(fmt::format(
                     "LDI R0, AT\nADD R0, R0, #{}\nSTI R0, AT\nHALT\nAT .FILL x2000", amount)));
    };
    CHECK(adding(1).passed());

    const auto viewer = exercise::Viewer::student;
    const auto failure = exercise::describeReport(*key.exercise, adding(2), viewer)["cases"][0];
    CHECK(failure["command"] ==
          "steplab gdb mine.asm --isa lc3 --load data.asm --ignore-privilege");
    CHECK(failure["launch"]["ignorePrivilege"] == true);
    CHECK(failure["launch"]["load"][0] == "data.asm");
    CHECK(exercise::describeExercise(*key.exercise, viewer)["loadSources"][0]["name"] ==
          "data.asm");
}

TEST_CASE("a label of the exercise's file counts before the student's of that name") {
    const auto key = test::keyOf(
        "isa = 'lc3'\nload = ['data.asm']\n[[case]]\nset = { n = 4 }\nexpect = { N = 8 }",
        lc3Block("N .FILL 0", "x4000"));
    CHECK(test::gradeSource(key,
                            lc3Block("LDI R0, n\nADD R0, R0, R0\nSTI R0, n\nHALT\nn .FILL x4000"))
              .passed());
    const Report cheat =
        test::gradeSource(key, lc3Block("LD R0, N\nADD R0, R0, R0\nST R0, N\nHALT\nN .FILL 8"));
    CHECK(cheat.cases.at(0).message == "With n = 4: expected N to be 8, but it was 4.");
    CHECK(cheat.cases.at(0).counterexample->presets.at(0).place == "[0x4000]");
}

TEST_CASE("a trap that the system does not have is a fault") {
    const CaseResult mistyped = judgeOn("lc3", "", "NOP\nTRAP x26");
    CHECK(mistyped.verdict == Verdict::fault);
    CHECK_THAT(
        mistyped.message,
        contains("`TRAP x26` at line 3 calls a routine that the operating system does not have."));
}

TEST_CASE("a bad file to load makes the exercise invalid") {
    const auto refusal = [](std::string_view name, const std::string& content) {
        return test::refusalOf(fmt::format("isa = 'lc3'\nload = ['{}']\n[[case]]", name), content);
    };
    CHECK_THAT(refusal("absent", ""), contains("e.toml:2:9: error: cannot read absent"));
    CHECK_THAT(refusal("lib.asm", lc3Block("ADD R9")), contains("does not assemble: lib.asm:2:"));
    CHECK_THAT(refusal("lib.asm", std::string(exercise::maxLoadedBytes + 1, ';')),
               contains("at most"));
}

}  // namespace
}  // namespace steplab::grading
