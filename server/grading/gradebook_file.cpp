#include <fmt/format.h>

#include <string>
#include <utility>
#include <vector>

#include "protocols/json/json.hpp"
#include "protocols/json/text_codecs.hpp"
#include "protocols/lms/filling.hpp"
#include "server/grading/exercise_routes.hpp"

namespace steplab {
namespace {

/// A worker gets this copy of what the lab knows.
struct GradebookFileRequest {
    std::string bytes;
    std::string column;
    bool scales{};
    double maxScore{};
    std::vector<lms::Mark> marks;
    std::vector<std::string> lateMembers;
    bool isOutdated{};
};

HttpResponse refuseColumn(const lms::Sheet& sheet, const Error& error) {
    json::Value titles = json::Value::array();
    for (const lms::ScoreColumn& column : sheet.columns) titles.push_back(column.title);
    return jsonResponse({{"error", error.message}, {"columns", std::move(titles)}}, 400);
}

HttpResponse fillGradebookFile(const GradebookFileRequest& request) {
    const Result<lms::Sheet> sheet = lms::readSheet(request.bytes);
    if (!sheet)
        return refusalResponse(400, "the gradebook cannot be read: " + sheet.error().message);
    const Result<lms::ScoreColumn> column = lms::findScoreColumn(*sheet, request.column);
    if (!column) return refuseColumn(*sheet, column.error());
    if (request.isOutdated) {
        return refusalResponse(409,
                               "checks of this exercise are being graded again; try in a moment");
    }

    Result<lms::FilledSheet> filled = lms::fillSheet(request.bytes, *sheet, request.marks,
                                                     {*column, request.maxScore, request.scales});
    if (!filled) return refusalResponse(400, filled.error().message);
    if (!request.lateMembers.empty()) {
        filled->warnings.push_back(
            fmt::format("These score 0, since all their checks were late: {}.",
                        fmt::join(request.lateMembers, "; ")));
    }
    return jsonResponse({{"base64", json::encodeBase64(filled->bytes)},
                         {"filled", filled->filled},
                         {"unmatched", filled->unmatched},
                         {"warnings", filled->warnings}});
}

}  // namespace

Task<HttpResponse> fillInGradebook(const ExerciseRequest& r) {
    Exchange& x = r.x;
    const std::string scale = x.query("scale").value_or("false");
    if (scale != "true" && scale != "false")
        co_return refusalResponse(400, "scale must be true or false");
    const std::shared_ptr<const ExerciseVersion> version = r.exercise->current;
    GradebookFileRequest request{.bytes = std::exchange(x.request.body, {}),
                                 .column = x.query("column").value_or(""),
                                 .scales = scale == "true",
                                 .maxScore = version->maxScore.get<double>()};

    MembersByName members{*x.lab};
    while (const Member* member = members.next()) {
        if (member->role == Role::member) {
            lms::Mark& mark = request.marks.emplace_back();
            mark.name = member->name;
            mark.reference = member->reference;
            if (const MemberScore* best = r.exercise->findScore(member->id)) {
                mark.score = best->score;
                if (best->isAllLate) request.lateMembers.push_back(member->name);
                request.isOutdated = request.isOutdated || r.exercise->isOutdated(member->id);
            }
        }
        co_await yieldIfDue();
    }
    // The first scores would be of other cases than the last.
    request.isOutdated = request.isOutdated || r.exercise->current->version != version->version;
    HttpResponse response =
        co_await onWorker([&] { return fillGradebookFile(std::exchange(request, {})); });
    const OrRefusal<> allowed = co_await x.rights.confirm();
    if (!allowed) co_return responseOf(allowed.error());
    co_return response;
}

}  // namespace steplab
