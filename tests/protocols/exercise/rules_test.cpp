#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <random>

#include "core/isa/registry.hpp"
#include "core/isa/transfers/execution.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/exercise/reports.hpp"
#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lc3.hpp"

namespace steplab::grading {
namespace {

/// Gives the message of an exercise's only case. `top` has further keys of the exercise.
std::string messageUnder(std::string_view isa, std::string_view rules, std::string_view source,
                         std::string_view top = "", const std::string& loaded = "") {
    const auto key =
        test::keyOf(fmt::format("isa = '{}'\n{}\n[rules]\n{}\n[[case]]", isa, top, rules), loaded);
    return test::gradeSource(key, source).cases.at(0).message;
}

TEST_CASE("the size counts what the submission fills or reserves, and nothing else") {
    const std::string source = test::lc3Block("HALT\n.BLKW 3") + test::lc3Block(".FILL 1", "x5000");
    const std::string library = test::lc3Block(".BLKW 50 1", "x4000");
    CHECK(messageUnder("lc3", "max_cells = 5", source, "load = 'l.asm'", library).empty());
    CHECK(messageUnder("lc3", "max_cells = 4", source, "load = 'l.asm'", library) ==
          "The rule max_cells allows 4 cells, but the program has 5.");
}

TEST_CASE("an instruction is forbidden as it is executed") {
    const auto judge = [](std::string_view source) {
        return messageUnder("marie", "forbid = ['LoadImmi']", source);
    };
    const std::string broken = "The rules forbid LoadImmi, but the program executed it at line ";
    CHECK(judge("Clear\nLoadImmi 5\nHalt") == broken + "2.");
    CHECK(judge("HEX A005\nHalt") == broken + "1.");
    CHECK(judge("Clear\nHalt\nLoadImmi 5").empty());
    // The first line is harmless the first time round.
    CHECK(judge("top, Clear\nLoad new\nStore top\nJump top\nnew, HEX A005") == broken + "1.");
}

TEST_CASE("a rule covers aliases, and can name one form of an instruction") {
    const auto isAllowed = [](std::string_view name, std::string_view lines) {
        return messageUnder("lc3", fmt::format("forbid = '{}'", name), test::lc3Block(lines))
            .empty();
    };
    CHECK_FALSE(isAllowed("putc", "TRAP x21\nHALT"));
    CHECK_FALSE(isAllowed("BRnzp", "BR STOP\nSTOP HALT"));
    CHECK(isAllowed("TRAP", "HALT"));
    CHECK(isAllowed("ADD DR, SR1, SR2", "ADD R0, R0, #1\nHALT"));
    CHECK_FALSE(isAllowed("ADD DR, SR1, SR2", "ADD R0, R0, R0\nHALT"));
}

TEST_CASE("the operating system and loaded files neither break a rule nor meet one") {
    const std::string isa = GENERATE("lc3", "lc3-2e");
    const std::string library = test::lc3Block("NOT R2, R2\nRET", "x3100");
    const auto judge = [&](std::string_view rules, std::string_view lines) {
        return messageUnder(isa, rules, test::lc3Block(lines), "load = 'l.asm'", library);
    };
    const std::string source = "JSR #255\nOUT\nHALT";
    CHECK(judge("forbid = ['LDI', 'NOT']\nkeep = ['r0', 'r1', 'r2', 'r6']", source).empty());
    CHECK(judge("keep = ['r7']", "HALT").empty());
    CHECK_THAT(judge("require = 'LDI'", source), contains("require LDI"));
    CHECK_THAT(judge("require = 'NOT'", source), contains("require NOT"));
    CHECK_THAT(
        judge("forbid = 'AND'", "LD R0, NEW\nST R0, #254\nJSR #253\nHALT\nNEW AND R1, R1, #0"),
        contains("forbid AND, but the program executed it at line 2 of l.asm"));
}

TEST_CASE("a kept place may be read, but not written even with its own value") {
    const std::string data = "\nHalt\nx, DEC 1\ny, DEC 2";
    CHECK(messageUnder("marie", "keep = 'x'", "Load x\nStore y" + data).empty());
    CHECK(messageUnder("marie", "keep = 'x'", "Load x\nStore x" + data) ==
          "The rules say to keep x as it is, but the program wrote to it at line 2.");
    CHECK_THAT(messageUnder("marie", "keep = [{ x = 2 }]", "Store y" + data),
               contains("keep [x+1]"));
    CHECK_THAT(messageUnder("marie", "keep = 'z'", "Halt"),
               contains("z, but that label is missing"));
    CHECK_THAT(messageUnder("vole", "keep = 'r3'", "load r2, 1\nload r3, 0\nhalt"),
               contains("at line 2"));

    const std::string spelling = GENERATE("x", "[x]", "[2]");
    const auto key = test::keyOf(
        fmt::format("isa = 'marie'\nrules.keep = '{}'\n[[case]]\nset.x = [1, 2]", spelling));
    CHECK(test::gradeSource(key, "Store y" + data).cases[0].verdict == Verdict::brokenRule);
}

/// This executes `Add` only for an input of 777.
constexpr std::string_view rareAdd = "Input\nSubt n\nSkipcond 400\nHalt\nAdd n\nHalt\nn, DEC 777";

TEST_CASE("one run of one case is enough to meet a rule, or to fail every case") {
    const auto gradeUpTo = [](std::string_view rule, int high) {
        const auto key =
            test::keyOf(fmt::format("isa = 'marie'\nrules.{} = 'Add'\n[[case]]\ninput = '1'\n"
                                    "[[sweep]]\nreference = 'r.mas'\ninput = [[0, {}]]",
                                    rule, high),
                        "Input\nAdd 0\nHalt");
        return test::gradeSource(key, rareAdd);
    };
    CHECK(gradeUpTo("require", 999).score == 2);
    CHECK(gradeUpTo("forbid", 776).score == 2);
    for (const CaseResult& result : gradeUpTo("require", 776).cases) {
        CHECK(result.message == "The rules require Add, but the program never executed it.");
    }
    for (const CaseResult& result : gradeUpTo("forbid", 999).cases) {
        CHECK(result.verdict == Verdict::brokenRule);
        CHECK(result.message ==
              "With input 777: the rules forbid Add, but the program executed it at line 5.");
        CHECK(result.counterexample.value().input == "777");
        CHECK(result.cause.value().step == Step{3});
    }
}

TEST_CASE("runs after a sweep's first failure meet no rule, whichever block ends first") {
    const auto key = test::keyOf(
        "isa = 'marie'\nrules.require = 'Add'\n[[sweep]]\nreference = 'r.mas'\ninput = [[0, 999]]",
        "Input\nSkipcond 800\nOutput\nHalt");
    const Submission submission = loadSubmission(*key.exercise, "mine.mas", rareAdd);
    GradingJob job = submissionJob(key, submission);
    std::vector<std::unique_ptr<grading::Block>> blocks;
    while (auto block = job.take()) blocks.push_back(std::move(block));
    for (; !blocks.empty(); blocks.pop_back()) {
        blocks.back()->advance(1'000'000);
        job.giveBack(std::move(blocks.back()));
    }
    const grading::Report report = makeReport(*key.exercise, submission, std::move(job));
    CHECK(report.cases[0].message ==
          "The rules require Add, but the program never executed it. With input 0: expected the "
          "output 0, but there was none.");
}

TEST_CASE("when cases are left out, a required instruction only has to be in the program") {
    Exercise exercise = test::orThrow(test::exerciseOf(
        "isa = 'marie'\nrules.require = 'Add'\ncase = [{ input = '1' }, { input = '777' }]"));
    exercise.cases.pop_back();
    const auto key = test::orThrow(test::answerKeyOf(std::move(exercise)));
    CHECK(test::gradeSource(key, rareAdd).passed());
    CHECK_FALSE(test::gradeSource(key, "Halt").passed());
}

TEST_CASE("a student learns which rule is broken, and nothing of a hidden run") {
    const std::string rule = GENERATE("forbid = 'Add'", "require = 'Output'", "max_cells = 1");
    const auto key =
        test::keyOf(fmt::format("isa = 'marie'\nrules.{}\ncase = [{{ input = '1' }}, {{ input = "
                                "'777', output = [888], hidden = true }}]",
                                rule));
    const std::vector reports{test::gradeSource(key, rareAdd)};
    const auto seen = describeReport(*key.exercise, reports[0], exercise::Viewer::student);
    CHECK(seen["score"] == 0);
    CHECK_THAT(seen["cases"][0]["message"].get<std::string>(), contains("rule"));
    CHECK(seen["cases"][1]["message"] == seen["cases"][0]["message"]);
    CHECK_FALSE(seen["cases"][1].contains("steps"));
    CHECK_THAT(seen.dump() + exercise::gradescopeReport(*key.exercise, reports),
               !contains("777") && !contains("888") && !contains("line"));
    CHECK(reports[0].cases[1].counterexample.value().input == "777");
}

/// Steps through the program, and gives the step of the first instruction that breaks a rule.
std::optional<Step> traceToBreach(const Program& program, const Assignment& preset,
                                  const RunRules& rules, std::uint64_t steps) {
    State state = initialState(program);
    state.write(preset);
    RunBuffers buffers;
    for (Outcome outcome{}; outcome == Outcome::proceed && state.step().value < steps;) {
        const Step step = state.step();
        const auto decoded = decodeAt(*program.isa, state.memory, state.pc());
        if (decoded && rules.forbidden[0].matches(*decoded)) return step;
        outcome = program.isa->engine->trace(state, buffers);
        for (const Access& access : buffers.effects.accesses) {
            if (access.isWrite && access.place == rules.kept[0].place) return step;
        }
    }
    return std::nullopt;
}

TEST_CASE("on random memories, a runner finds the breach that single steps find") {
    std::mt19937 random{1};
    for (const IsaPtr& isa : builtInIsas()) {
        // In a small memory, random code often overwrites itself.
        if (isa->cellCount > 256) continue;
        int breaches = 0;
        for (int round = 0; round < 60; ++round) {
            CAPTURE(isa->id, round);
            const auto anyCell = [&] { return static_cast<Cell>(random() % isa->codesPerCell); };
            Program program{isa};
            while (program.cells.size() < isa->cellCount) program.cells.push_back(anyCell());
            program.kinds.assign(isa->cellCount, CellKind::unknown);
            const Instruction& row = isa->instructions[random() % isa->instructions.size()];
            const Address kept{anyCell() % isa->cellCount};
            const RunRules rules{.forbidden = {{*isa, row.mnemonic()}},
                                 .kept = {{Place::cell(kept)}}};

            Runner runner{program, false, nullptr, &rules};
            for (std::uint32_t run = 0; run < 8; ++run) {
                const Assignment preset{Place::cell(Address{run % 4}), anyCell()};
                runner.start({}, {&preset, 1}, 200);
                std::int64_t budget = INT32_MAX;
                runner.advance(budget);
                const auto expected = traceToBreach(program, preset, rules, 200);
                REQUIRE(runner.breach().has_value() == expected.has_value());
                if (!expected) continue;
                REQUIRE(runner.breach()->step == *expected);
                ++breaches;
            }
        }
        CHECK(breaches > 0);
    }
}

}  // namespace
}  // namespace steplab::grading
