#include "server/grading/grading_pool.hpp"

#include <future>

#include "tests/protocols/exercise/exercises.hpp"
#include "tests/support/catch.hpp"

namespace steplab {
namespace {

/// This program is right, but it counts a thousand times to 65,536 first. A whole sweep would take
/// hours.
constexpr const char* verySlowEcho = R"(
    outer, Clear
    inner, Add one
           Skipcond 400
           Jump inner
           Load n
           Subt one
           Store n
           Skipcond 400
           Jump outer
           Input
           Output
           Halt
    n,     DEC 1000
    one,   DEC 1)";

constexpr const char* wrongWhenNegative = "Input\nSkipcond 000\nOutput\nHalt";

AnswerKeyPtr echoSweepKey(GradingPool& pool) {
    const auto promise = std::make_shared<std::promise<Result<AnswerKeyPtr>>>();
    auto future = promise->get_future();
    const auto load = [] {
        return test::exerciseOf(
            "isa = 'marie'\nmax_steps = 1_000_000_000\n"
            "[[sweep]]\nreference = 'r.mas'\ninput = [[0, 65535]]");
    };
    pool.submit({}, answerKeyRequest(load, [promise](auto key) { promise->set_value(key); }));
    return test::orThrow(future.get());
}

std::future<Result<grading::Report>> submitSource(GradingPool& pool, const std::string& owner,
                                                  const AnswerKeyPtr& key, const char* source) {
    const auto promise = std::make_shared<std::promise<Result<grading::Report>>>();
    auto future = promise->get_future();
    const auto load = [key, source] {
        return grading::loadSubmission(*key->exercise, "a.mas", source);
    };
    pool.submit(owner, submissionRequest(key, load,
                                         [promise](auto report) { promise->set_value(report); }));
    return future;
}

TEST_CASE("results do not depend on the number of threads") {
    GradingPool pool{{.threads = GENERATE(1U, 2U, 9U)}};
    const AnswerKeyPtr key = echoSweepKey(pool);
    auto wrong = submitSource(pool, "a", key, wrongWhenNegative);
    auto right = submitSource(pool, "a", key, test::echoSource);
    auto broken = submitSource(pool, "b", key, "Lod 1");

    CHECK(wrong.get()->cases[0].counterexample->input == "32768");
    CHECK(right.get()->passed());
    CHECK(broken.get()->error);
    CHECK(pool.progress() == 4);
}

TEST_CASE("one owner's long jobs hold up no one else, and are dropped with the pool") {
    GradingPool pool{{.threads = 1}};
    const AnswerKeyPtr key = echoSweepKey(pool);
    auto slow = submitSource(pool, "greedy", key, verySlowEcho);
    for (int more = 0; more < 50; ++more) submitSource(pool, "greedy", key, verySlowEcho);

    CHECK(submitSource(pool, "modest", key, test::echoSource).get()->passed());
    CHECK(slow.wait_for(std::chrono::seconds{0}) == std::future_status::timeout);
}

TEST_CASE("a job that takes too much, or throws, fails alone") {
    GradingPool pool{{.threads = 3, .maxWork = 20'000'000}};
    const AnswerKeyPtr key = echoSweepKey(pool);
    CHECK_THAT(submitSource(pool, "a", key, verySlowEcho).get().error().message,
               contains("given up after 20000000"));

    const auto thrown = std::make_shared<std::promise<std::string>>();
    pool.submit("a", submissionRequest(
                         key, []() -> grading::Submission { throw std::bad_alloc{}; },
                         [thrown](auto report) { thrown->set_value(report.error().message); }));
    CHECK_THAT(thrown->get_future().get(), contains("bad_alloc"));
    CHECK(submitSource(pool, "a", key, test::echoSource).get()->passed());
}

}  // namespace
}  // namespace steplab
