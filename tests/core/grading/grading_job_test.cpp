#include "core/grading/grading_job.hpp"

#include <random>

#include "tests/support/catch.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/programs.hpp"

namespace steplab::grading {
namespace {

constexpr std::string_view echoing = "Input\nOutput\nHalt";

/// This program is wrong from input 700 on, and it finishes sooner for a later input.
constexpr std::string_view wrongFrom700 = R"(
          Input
          Store x
    wait, Add one
          Subt top
          Skipcond 000
          Jump show
          Add top
          Jump wait
    show, Load x
          Subt bad
          Skipcond 000
          Halt
          Load x
          Output
          Halt
    x,    DEC 0
    one,  DEC 1
    top,  DEC 1000
    bad,  DEC 700)";

AnswerKey echoKey(std::int64_t highest) {
    const auto reference = test::programOf("marie", echoing);
    const Case sweep{.maxSteps = 10'000,
                     .input = {{0, highest}},
                     .comparesOutput = true,
                     .sweep = Sweep{reference}};
    return test::orThrow(
        test::answerKeyOf({.assembly = {reference->isa}, .cases = {sweep, sweep}}));
}

/// Imitates `workers` threads: each holds a block, and the blocks come back in any order.
std::uint64_t workInAnyOrder(GradingJob& job, std::size_t workers, std::mt19937 random) {
    std::vector<std::unique_ptr<Block>> held;
    std::uint64_t turns = 0;
    for (double progress = 0; !job.isDone(); ++turns) {
        while (held.size() < workers) {
            auto block = job.take();
            if (!block) break;
            held.push_back(std::move(block));
        }
        std::swap(held.at(random() % held.size()), held.back());
        held.back()->advance(1 + random() % 20'000);
        job.giveBack(std::move(held.back()));
        held.pop_back();
        REQUIRE(std::exchange(progress, job.progress()) <= job.progress());
    }
    CHECK(job.progress() == 1);
    return turns;
}

TEST_CASE("the smallest failure is found whatever the order in which blocks finish") {
    const AnswerKey key = echoKey(999);
    const Submission submission = loadSubmission(*key.exercise, "mine.mas", wrongFrom700);
    GradingJob job = submissionJob(key, submission);
    const auto workers = GENERATE(1U, 2U, 7U, 300U);
    workInAnyOrder(job, workers, std::mt19937{GENERATE(1U, 2U, 3U)});

    const Report report = makeReport(*key.exercise, submission, std::move(job));
    REQUIRE(report.cases.size() == 2);
    for (const CaseResult& result : report.cases) {
        CHECK(result.message == "With input 700: expected the output 700, but there was none.");
    }
}

TEST_CASE("a sweep stops at its first failure") {
    const AnswerKey key = echoKey(65'535);
    const Submission submission = loadSubmission(*key.exercise, "mine.mas", "Halt");
    GradingJob job = submissionJob(key, submission);
    CHECK(workInAnyOrder(job, 1, std::mt19937{1}) == key.exercise->cases.size());
}

TEST_CASE("the last combination is tried, also in a block that is not full") {
    const AnswerKey key = echoKey(700);
    CHECK(test::gradeSource(key, wrongFrom700).cases[0].counterexample->input == "700");
    CHECK(test::gradeSource(echoKey(699), wrongFrom700).passed());
}

TEST_CASE("submissions are compared with recorded answers, without running the reference") {
    AnswerKey key = echoKey(9);
    Exercise withoutReference = *key.exercise;
    for (Case& testCase : withoutReference.cases) testCase.sweep->reference = nullptr;
    key.exercise = std::make_shared<const Exercise>(withoutReference);
    CHECK(test::gradeSource(key, echoing).score == 2);
}

}  // namespace
}  // namespace steplab::grading
