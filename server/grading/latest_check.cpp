#include "server/grading/latest_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/text/encoding.hpp"
#include "protocols/exercise/json_report.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/labs/secrets.hpp"
#include "server/store/json_record.hpp"

namespace steplab {
namespace {

/// A list shows this many characters of a message. The route for one member gives all of it.
constexpr std::size_t maxListedMessage = 400;

std::string shortenedForList(const std::string& text) {
    const std::u32string characters = toCharacters(text);
    if (characters.size() <= maxListedMessage) return text;
    return toUtf8(characters.substr(0, maxListedMessage)) + "...";
}

/// Says what went wrong in words that fit every program with this mistake, and so names no line.
std::string summaryOfFailure(const grading::CaseResult& failure) {
    using enum grading::Verdict;
    const bool hasInput = failure.counterexample && !failure.counterexample->input.empty();
    const std::string subject =
        hasInput ? fmt::format("With input {}, the program", failure.counterexample->input)
                 : "The program";
    switch (failure.verdict) {
        case fault: return subject + " faults.";
        case loop: return subject + " is in an endless loop.";
        case stepLimit: return subject + " runs past the step limit.";
        case wantedInput: return subject + " asks for more input than there is.";
        case noReturn: return subject + " halts before the subroutine returns.";
        case brokenRule: return "The program breaks a rule of the exercise.";
        case notRun: return "The program does not assemble, or cannot be graded.";
        case passed:
        case wrongValue:
        case missingLabel: break;
    }
    return failure.message;
}

std::optional<std::string> mistakeRecordOf(const grading::Exercise& exercise,
                                           const grading::Report& report) {
    const auto failed = std::ranges::find_if_not(report.cases, &grading::CaseResult::passed);
    if (failed == report.cases.end()) return std::nullopt;
    const json::Value described =
        exercise::describeReport(exercise, report, exercise::Viewer::instructor)
            .at("cases")
            .at(failed - report.cases.begin());
    const std::string summary = summaryOfFailure(*failed);
    json::Value record{{"case", report.error ? json::Value() : described.at("name")},
                       {"hidden", !report.error && described.at("hidden").get<bool>()},
                       {"verdict", described.at("verdict")},
                       {"summary", shortenedForList(summary)},
                       {"message", report.error.value_or(failed->message)}};
    record["shortMessage"] = shortenedForList(record["message"].get<std::string>());
    record["group"] = digest(json::serialize(
        json::Value::array({record["case"], described.at("counterexample"), summary})));
    for (const char* field : {"launch", "cause"}) {
        if (described.contains(field)) record[field] = described[field];
    }
    return json::serialize(record);
}

/// Gives the value of the record at exactly this path, or an empty text.
Task<OrRefusal<std::string>> readRecordAt(const LabStore& store, std::string path) {
    auto records = co_await store.readPage(path, "");
    if (!records) co_return refused(records.error());
    if (records->empty() || records->front().key != path) co_return std::string{};
    co_return std::move(records->front().value);
}

/// One of the records of a `LatestCheck`, and the check's own.
struct LatestRecords {
    std::string part;
    std::string check;
};

Task<OrRefusal<LatestRecords>> readLatest(const ExerciseRequest& r, std::string member,
                                          std::string partPath, const char* whenMissing) {
    const auto latestNumber = [&] {
        const MemberScore* score = r.exercise->findScore(member);
        return score != nullptr ? score->checks : 0;
    };
    while (true) {
        const std::uint64_t number = latestNumber();
        auto part = co_await readRecordAt(r.x.lab->store(), partPath);
        if (!part) co_return refused(part.error());
        auto check = co_await readRecordAt(r.x.lab->store(),
                                           Gradebook::checkPath(*r.exercise, member, number));
        if (!check) co_return refused(check.error());
        // If the member has checked again meanwhile, the two may not belong together.
        if (number != latestNumber()) continue;
        if (part->empty() || check->empty()) co_return refused(404, whenMissing);
        if (auto room = r.x.memory.resizeUnlessSmall(part->size() + check->size()); !room) {
            co_return refused(room.error());
        }
        co_return LatestRecords{std::move(*part), std::move(*check)};
    }
}

/// Answers with the part and the check's program. `finish` adds what the route wants besides.
template <class Finish>
HttpResponse describeLatest(const std::string& lab, LatestRecords records, const Finish& finish) {
    Result<json::Value> view = json::parse(records.part);
    const std::optional<Check> check =
        decodeRecord<Check>(lab, {"check", std::move(records.check)});
    if (!view || !view->is_object() || !check) {
        return refusalResponse(503, "the record of the latest check is damaged");
    }
    (*view)["path"] = check->path;
    (*view)["source"] = check->source;
    finish(*view, *check);
    return jsonResponse(*view);
}

}  // namespace

LatestCheck LatestCheck::of(const grading::Exercise& exercise, const grading::Report& report) {
    return {json::serialize(exercise::describeReport(exercise, report, exercise::Viewer::student)),
            mistakeRecordOf(exercise, report)};
}

Task<HttpResponse> showLatestCheck(const ExerciseRequest& r) {
    const std::string id = r.x.who.id;
    auto records = co_await readLatest(r, id, Gradebook::reportPath(*r.exercise, id),
                                       "you have no check of this exercise");
    if (!records) co_return responseOf(records.error());
    const std::string lab = r.x.lab->id();
    const std::string due = r.x.who.isStaff() ? "" : r.exercise->dueOf(id);
    co_return co_await process(records->part.size() + records->check.size(), [&] {
        return describeLatest(lab, std::move(*records), [&](json::Value& view, const Check& check) {
            view["time"] = check.time;
            view["version"] = check.grade.version;
            view["late"] = isLate(check.time, due);
        });
    });
}

Task<HttpResponse> showMistake(const ExerciseRequest& r) {
    const std::string id = r.x.parameters.at("member");
    const Member* member = r.x.lab->findMember(id);
    if (member == nullptr) co_return refusalResponse(404, "there is no such member");
    const std::string name = member->name;
    auto records = co_await readLatest(r, id, Gradebook::mistakePath(*r.exercise, id),
                                       "this member's latest check has no mistake");
    if (!records) co_return responseOf(records.error());
    const std::string lab = r.x.lab->id();
    co_return co_await process(records->part.size() + records->check.size(), [&] {
        return describeLatest(lab, std::move(*records),
                              [&](json::Value& view, const Check& /*check*/) {
                                  view.erase("group");
                                  view.erase("shortMessage");
                                  view["name"] = name;
                              });
    });
}

}  // namespace steplab
