#include "server/grading/exercise_routes.hpp"

#include <algorithm>
#include <thread>

#include "protocols/json/json.hpp"

namespace steplab {
namespace {

/// A check, or an exercise's references, may take a few minutes of one core. Without this limit a
/// program that takes just under the step limit on every run of a sweep could go on for days.
constexpr std::uint64_t maxWorkInLab = 100'000'000'000;

void listExercises(const ExchangePtr& exchange, Gradebook& book) {
    json::Value list = json::Value::array();
    for (const PublishedExercise* exercise : book.exercises())
        list.push_back(exercise->description);
    exchange->reply(list);
}

void showExercise(const ExchangePtr& exchange, Gradebook& book) {
    if (const auto* exercise = requireExercise(*exchange, book))
        exchange->reply(exercise->description);
}

void withdrawExercise(const ExchangePtr& exchange, Gradebook& book) {
    if (const auto* exercise = requireExercise(*exchange, book)) {
        book.withdraw(exercise->id, [exchange](const Result<>& stored) {
            if (exchange->succeeded(stored)) exchange->reply(json::Value::object());
        });
    }
}

using GradebookHandler = std::function<void(const ExchangePtr&, Gradebook&)>;

std::function<void(const ExchangePtr&)> withGradebook(GradebookHandler handle) {
    return [handle = std::move(handle)](const ExchangePtr& exchange) {
        Gradebook::open(exchange->lab, [exchange, handle](const Result<Gradebook*>& book) {
            if (exchange->succeeded(book)) handle(exchange, **book);
        });
    };
}

/// Makes a request that runs programs wait for its caller's earlier ones.
std::function<void(const ExchangePtr&)> withGradingService(
    std::shared_ptr<GradingService> grader,
    std::function<void(GradingService&, const ExchangePtr&, Gradebook&)> handle) {
    auto start = withGradebook([weak = std::weak_ptr{grader}, handle = std::move(handle)](
                                   const ExchangePtr& exchange, Gradebook& book) {
        if (const auto alive = weak.lock()) handle(*alive, exchange, book);
    });
    return [grader = std::move(grader), start = std::move(start)](const ExchangePtr& exchange) {
        grader->enqueue(exchange, [start, exchange] { start(exchange); });
    };
}

}  // namespace

std::vector<Route> exerciseRoutes(EventLoop& loop, const Quotas& quotas) {
    // One core is left to the event loop.
    const unsigned threads = std::max(std::thread::hardware_concurrency(), 2U) - 1;
    const auto grader = std::make_shared<GradingService>(
        loop,
        GradingPool::Options{.threads = threads, .isBackground = true, .maxWork = maxWorkInLab});
    const auto check = [limit = quotas.sourceBytes](GradingService& grader,
                                                    const ExchangePtr& exchange, Gradebook& book) {
        checkSubmission(grader, exchange, book, limit);
    };

    const std::string all = "/api/labs/{lab}/exercises";
    const std::string one = all + "/{exercise}";
    return {
        {"POST",
         all,
         Role::staff,
         withGradingService(grader, publishExercise),
         {{"name"}, {"files", BodyField::Type::object, true}}},
        {"GET", all, Role::member, withGradebook(listExercises)},
        {"GET", one, Role::member, withGradebook(showExercise)},
        {"DELETE", one, Role::staff, withGradebook(withdrawExercise)},
        {"POST",
         one + "/checks",
         Role::member,
         withGradingService(grader, check),
         {{"source"}, {"path", BodyField::Type::text, true}}},
        {"GET", one + "/submissions", Role::member, withGradebook(answerWithSubmissions)},
        {"GET", "/api/labs/{lab}/scores", Role::member, withGradebook(answerWithScores)},
    };
}

}  // namespace steplab
