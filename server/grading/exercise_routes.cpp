#include "server/grading/exercise_routes.hpp"

#include "protocols/json/json.hpp"

namespace steplab {
namespace {

/// A description may be too large to copy on the event loop.
Task<std::string> copyDescription(std::shared_ptr<const ExerciseVersion> exercise) {
    const std::size_t bytes = exercise->description.size();
    if (bytes <= smallMessageBytes) co_return exercise->description;
    co_return co_await onWorker([&] { return exercise->description; });
}

Task<HttpResponse> listExercises(const ExerciseRequest& r) {
    LongAnswer list = longList(r.x);
    for (const ExercisePtr& exercise : r.book.exercises()) {
        const auto room = r.x.memory.resizeUnlessSmall(exercise->current->description.size());
        if (!room) co_return responseOf(room.error());
        std::string description = co_await copyDescription(exercise->current);
        co_await list.writeElement(std::move(description));
    }
    co_return list.finish("]");
}

Task<HttpResponse> showExercise(const ExerciseRequest& r) {
    HttpResponse response;
    response.body = co_await copyDescription(r.exercise->current);
    co_return response;
}

Task<HttpResponse> withdrawExercise(const ExerciseRequest& r) {
    const auto ticket = co_await r.x.lab->beginChange(r.x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    const OrRefusal<> erased = co_await r.book.withdraw(*ticket, r.exercise->current->id);
    co_return erased ? jsonResponse(json::Value::object()) : responseOf(erased.error());
}

using ExerciseHandler = Task<HttpResponse> (*)(const ExerciseRequest&);

Task<HttpResponse> withGradebook(GradingService* grader, ExerciseHandler handle, Exchange& x) {
    const OrRefusal<Gradebook*> book = co_await grader->gradebookOf(x.lab);
    if (!book) co_return responseOf(book.error());
    ExerciseRequest request{x, *grader, **book};
    if (const auto id = x.parameters.find("exercise"); id != x.parameters.end()) {
        request.exercise = request.book.find(id->second);
        if (!request.exercise) co_return refusalResponse(404, "there is no such exercise");
    }
    co_return co_await handle(request);
}

}  // namespace

std::vector<Route> exerciseRoutes(const std::shared_ptr<ServiceContext>& context) {
    using enum BodyField::Type;
    const auto grader = std::make_shared<GradingService>(context);
    const auto atOnce = [&grader](ExerciseHandler handle) -> Handler {
        return std::bind_front(withGradebook, grader.get(), handle);
    };
    const auto asJob = [&](ExerciseHandler handle) -> Handler {
        return [grader, run = atOnce(handle)](Exchange& x) { return grader->jobs().start(run, x); };
    };

    const std::string all = "/api/labs/{lab}/exercises";
    const std::string one = all + "/{exercise}";
    return {
        {"POST",
         all,
         Role::staff,
         asJob(publishExercise),
         {{"name"}, {"exercise", file}, {"files", object, true}}},
        {"GET", all, Role::member, atOnce(listExercises)},
        {"GET", one, Role::member, atOnce(showExercise)},
        {"DELETE", one, Role::staff, atOnce(withdrawExercise)},
        {"POST",
         one + "/checks",
         Role::member,
         asJob(checkSubmission),
         {{"source", longText}, {"path", text, true}}},
        {"GET", one + "/checks/latest", Role::member, atOnce(showLatestCheck)},
        {"GET", one + "/submissions", Role::member, atOnce(showSubmissions)},
        {"GET", one + "/mistakes", Role::staff, atOnce(showMistakes)},
        {"GET", one + "/mistakes/{member}", Role::staff, atOnce(showMistake)},
        {"PUT", one + "/extensions/{member}", Role::staff, atOnce(giveExtension), {{"due"}}},
        {"DELETE", one + "/extensions/{member}", Role::staff, atOnce(withdrawExtension)},
        {"POST", one + "/gradebook", Role::staff, atOnce(fillInGradebook)},
        {"GET", "/api/labs/{lab}/scores", Role::member, atOnce(showScores)},
        {"GET", "/api/labs/{lab}/jobs/{job}", Role::member,
         [grader](Exchange& x) { return grader->jobs().show(x); }},
    };
}

}  // namespace steplab
