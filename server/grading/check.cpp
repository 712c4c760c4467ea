#include <fmt/format.h>

#include "protocols/exercise/json_report.hpp"
#include "protocols/json/json.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/host/program_upload.hpp"

namespace steplab {
namespace {

OrRefusal<> checkLimits(const ExerciseRequest& r, const std::string& path,
                        const std::string& source) {
    const std::uint64_t maxSourceBytes = r.x.parts.context->quotas.sourceBytes;
    if (source.size() > maxSourceBytes) {
        return refused(413, fmt::format("a program may have at most {} bytes", maxSourceBytes));
    }
    if (path.size() > maxUploadPathBytes) {
        return refused(400, fmt::format("a path may have at most {} bytes", maxUploadPathBytes));
    }
    return r.book.checkRoomForCheck(*r.exercise, r.x.who.id, source.size());
}

}  // namespace

Task<HttpResponse> checkSubmission(const ExerciseRequest& r) {
    const std::shared_ptr<const ExerciseVersion> version = r.exercise->current;
    // A check that was sent in time is in time, however long it has waited.
    const std::string& time = r.x.arrival;
    const std::string path = r.x.text("path").value_or(version->programPath);
    auto& source = r.x.body.at("source").get_ref<std::string&>();
    if (auto fits = checkLimits(r, path, source); !fits) co_return responseOf(fits.error());

    const OrRefusal<AnswerKeyPtr> key = co_await r.grader.findKey(r.x.lab, version);
    if (!key) co_return responseOf(key.error());
    const grading::Exercise& exercise = *(*key)->exercise;
    Result<grading::Report> report = co_await r.grader.grade(
        *key, [&] { return grading::loadSubmission(exercise, path, source); });
    if (!report) co_return refusalResponse(429, report.error().message);

    const bool isLateCheck = !r.x.who.isStaff() && isLate(time, r.exercise->dueOf(r.x.who.id));
    NewCheck check;
    HttpResponse response = co_await onWorker([&] {
        const grading::Report done = std::move(*report);
        const CheckGrade grade = CheckGrade::of(version->version, exercise, done);
        check = {time, grade, json::serialize(Check{time, grade, path, std::move(source)}),
                 LatestCheck::of(exercise, done)};
        json::Value answer = exercise::describeReport(exercise, done, exercise::Viewer::student);
        answer["time"] = time;
        answer["version"] = version->version;
        answer["late"] = isLateCheck;
        return jsonResponse(answer);
    });
    const auto ticket = co_await r.x.lab->beginChange(r.x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    const OrRefusal<> stored =
        co_await r.book.addCheck(*ticket, version->id, r.x.who.id, std::move(check));
    if (!stored) co_return responseOf(stored.error());
    // The exercise may have been published again while this check was being graded.
    if (r.book.find(version->id)->isOutdated(r.x.who.id)) r.grader.regrade(r.x.lab);
    co_return response;
}

}  // namespace steplab
