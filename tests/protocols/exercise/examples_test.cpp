#include <algorithm>
#include <filesystem>
#include <set>

#include "core/debug/calls.hpp"
#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"

namespace steplab::exercise {
namespace {

bool failsOnlySweeps(const grading::Exercise& exercise, const grading::Report& report) {
    for (std::size_t index = 0; index < report.cases.size(); ++index) {
        if (!report.cases[index].passed() && !exercise.cases[index].sweep) return false;
    }
    return !report.passed();
}

/// The counterexample, given to a machine as a debugger would, ends on the line that is reported.
void checkReproduces(const grading::Exercise& exercise, const std::string& path,
                     const grading::CaseResult& result) {
    if (result.verdict != grading::Verdict::wrongValue && result.verdict != grading::Verdict::fault)
        return;
    const auto program = std::make_shared<const Program>(
        assemble(path, test::fileBytes(path), exercise.assembly).program);
    Machine machine{program, test::orThrow(resolveSetup(*program, *result.counterexample))};
    Traps traps{machine.isa().cellCount};
    RunLoop loop{machine, traps};
    loop.start({.maxSteps = defaultStepLimit});
    RunStatus status = RunStatus::running;
    while (status == RunStatus::running) status = loop.trace();
    CHECK(status ==
          (result.verdict == grading::Verdict::fault ? RunStatus::fault : RunStatus::halted));
    // A call ends in its caller, which has no source, so the line is that of the return.
    if (result.counterexample->call) machine.seek(result.cause->step);
    const LineSpan* span = program->lineAt(userFocus(*program, machine.state()));
    CHECK((span ? span->line : 0) == result.line.value_or(0));
}

TEST_CASE(
    "every family has an exercise with a right solution, and a wrong one that only a sweep "
    "catches") {
    std::set<std::string_view> covered;
    for (const auto& entry : std::filesystem::directory_iterator{"examples/exercises"}) {
        const std::string folder = entry.path().string() + "/";
        CAPTURE(folder);
        const auto readFile = [&](const std::string& name) {
            return test::fileBytes(folder + name);
        };
        const auto key =
            test::orThrow(readExercise("exercise.toml", readFile("exercise.toml"), readFile)
                              .and_then(test::answerKeyOf));
        const grading::Exercise& exercise = *key.exercise;
        const auto gradeFile = [&](const std::string& path) {
            return test::gradeSource(key, test::fileBytes(path), path);
        };

        CHECK(gradeFile(folder + exercise.cases.back().sweep->reference->path).passed());
        const grading::Report starter = gradeFile(folder + exercise.starter.value());
        CHECK_FALSE(starter.error);
        CHECK_FALSE(starter.passed());

        for (const auto& wrong : std::filesystem::directory_iterator{folder + "wrong"}) {
            CAPTURE(wrong.path());
            const grading::Report report = gradeFile(wrong.path());
            CHECK(report.error.value_or("").empty());
            CHECK_FALSE(report.passed());
            if (failsOnlySweeps(exercise, report)) covered.insert(exercise.isa().family);
            for (const auto& result : report.cases) checkReproduces(exercise, wrong.path(), result);
        }
    }
    for (const Isa& isa : allIsas()) {
        CAPTURE(isa.family);
        CHECK(covered.contains(isa.family));
    }
}

}  // namespace
}  // namespace steplab::exercise
