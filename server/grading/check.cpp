#include <fmt/format.h>

#include "protocols/exercise/json_report.hpp"
#include "protocols/json/json.hpp"
#include "server/api/program_upload.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/log.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// One press of Check, from finding the answers to the stored result.
class Check : public std::enable_shared_from_this<Check> {
public:
    Check(GradingService& grader, ExchangePtr exchange, Gradebook& book,
          const PublishedExercise& exercise)
        : grader_{grader},
          exchange_{std::move(exchange)},
          book_{book},
          id_{exercise.id},
          version_{exercise.version} {
        const json::Value& starter = exercise.description.at("starter");
        record_.path = exchange_->body.value(
            "path", starter.is_null() ? "program" : starter.at("path").get<std::string>());
        record_.source = std::move(exchange_->body.at("source").get_ref<std::string&>());
        record_.time = timestamp();
    }

    void start() {
        grader_.findKey(
            version_, [this](Reply<AnswerKeyPtr> reply) { remakeKey(std::move(reply)); },
            [self = shared_from_this()](const Result<AnswerKeyPtr>& key) {
                if (self->exchange_->succeeded(key)) self->grade(*key);
            });
    }

private:
    void remakeKey(Reply<AnswerKeyPtr> reply) {
        auto make = [self = shared_from_this(),
                     reply = std::move(reply)](Result<std::string> stored) {
            if (!stored) return reply(fail(stored.error()));
            self->grader_.makeKey(
                *self->exchange_,
                [text = std::move(*stored)] {
                    return json::parse(text).and_then(exerciseOfUpload);
                },
                [self, reply](const Result<AnswerKeyPtr>& key) {
                    if (key) return reply(key);
                    // The error may quote a hidden case or the reference.
                    log::error(
                        fmt::format("lab {}: {}", self->exchange_->lab->id(), key.error().message));
                    reply(fail("this exercise no longer works; ask the staff to publish it again"));
                });
        };
        book_.readGradingPart(id_, version_, grader_.whileAlive(std::move(make)));
    }

    void grade(const AnswerKeyPtr& key) {
        grader_.grade(*exchange_, key, record_.path, record_.source,
                      [self = shared_from_this(), key](const Result<grading::Report>& report) {
                          if (!report) return self->exchange_->refuse(429, report.error().message);
                          self->store(*key->exercise, *report);
                      });
    }

    void store(const grading::Exercise& exercise, const grading::Report& report) {
        if (requireExercise(*exchange_, book_) == nullptr) return;
        record_.score = report.score;
        record_.maxScore = grading::maxScore(exercise);
        json::Value answer = exercise::describeReport(exercise, report, exercise::Viewer::student);
        answer["time"] = record_.time;
        book_.addCheck(id_, version_, exchange_->who.id, std::move(record_),
                       [exchange = exchange_, answer = std::move(answer)](const Result<>& stored) {
                           if (exchange->succeeded(stored)) exchange->reply(answer);
                       });
    }

    GradingService& grader_;
    ExchangePtr exchange_;
    Gradebook& book_;
    std::string id_;
    std::string version_;
    CheckRecord record_;
};

}  // namespace

const PublishedExercise* requireExercise(const Exchange& exchange, const Gradebook& book) {
    const PublishedExercise* exercise = book.find(exchange.parameters.at("exercise"));
    if (exercise == nullptr) exchange.refuse(404, "there is no such exercise");
    return exercise;
}

void checkSubmission(GradingService& grader, const ExchangePtr& exchange, Gradebook& book,
                     std::uint64_t maxSourceBytes) {
    const PublishedExercise* exercise = requireExercise(*exchange, book);
    if (exercise == nullptr) return;
    if (exchange->body.at("source").get_ref<const std::string&>().size() > maxSourceBytes) {
        return exchange->refuse(413,
                                fmt::format("a program may have at most {} bytes", maxSourceBytes));
    }
    if (exchange->body.value("path", "").size() > maxUploadPathBytes) {
        return exchange->refuse(
            400, fmt::format("a path may have at most {} bytes", maxUploadPathBytes));
    }
    const auto score = exercise->scores.find(exchange->who.id);
    if (score != exercise->scores.end() && score->second.storedBytes >= Gradebook::maxStoredBytes) {
        return exchange->refuse(
            429, fmt::format("your checks of this exercise have used up their {} bytes of storage",
                             Gradebook::maxStoredBytes));
    }
    std::make_shared<Check>(grader, exchange, book, *exercise)->start();
}

}  // namespace steplab
