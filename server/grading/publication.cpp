#include <fmt/format.h>

#include "core/text/ascii.hpp"
#include "protocols/exercise/exercise_file.hpp"
#include "protocols/exercise/reports.hpp"
#include "protocols/json/json.hpp"
#include "server/grading/exercise_routes.hpp"

namespace steplab {
namespace {

/// What the pool's thread makes of an upload, beside the exercise itself.
struct Publication {
    json::Value upload;
    json::Value description;
    std::string gradingPart;

    Result<grading::Exercise> read() {
        Result<grading::Exercise> exercise = exerciseOfUpload(upload);
        if (!exercise) return exercise;
        Result<json::Value> publicPart = publicPartOfUpload(upload, *exercise);
        if (!publicPart) return fail(publicPart.error());
        description = std::move(*publicPart);
        gradingPart = gradingPartOfUpload(upload, *exercise);
        return exercise;
    }
};

}  // namespace

void publishExercise(GradingService& grader, const ExchangePtr& exchange, Gradebook& book) {
    const std::string name{trimmed(exchange->body.at("name").get_ref<const std::string&>())};
    if (name.empty() || name.size() > exercise::maxNameBytes || exercise::printable(name) != name) {
        return exchange->refuse(400, fmt::format("an exercise's name is one line of 1 to {} bytes",
                                                 exercise::maxNameBytes));
    }
    const std::string id = Gradebook::idOf(name);
    if (book.find(id) == nullptr && book.exercises().size() >= Gradebook::maxExercises) {
        return exchange->refuse(
            429, fmt::format("a lab may have at most {} exercises", Gradebook::maxExercises));
    }

    const auto publication = std::make_shared<Publication>(Publication{std::move(exchange->body)});
    auto store = [&grader, &book, exchange, publication, name,
                  id](const Result<AnswerKeyPtr>& key) {
        if (!key) return exchange->refuse(400, key.error().message);
        book.publish(name, std::move(publication->description), std::move(publication->gradingPart),
                     grader.whileAlive([&grader, &book, exchange, id, key](const Result<>& stored) {
                         if (!exchange->succeeded(stored)) return;
                         const PublishedExercise* published = book.find(id);
                         if (published == nullptr)
                             return exchange->refuse(409, "it is being removed");
                         grader.keepKey(published->version, *key);
                         exchange->reply(published->description, 201);
                     }));
    };
    grader.makeKey(*exchange, [publication] { return publication->read(); }, std::move(store));
}

}  // namespace steplab
