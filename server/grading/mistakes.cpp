// Staff see a class by its mistakes here.

#include "server/grading/mistakes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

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

struct StuckMember {
    std::string since;
    std::string name;
    std::string id;
    std::uint64_t checks{};
    std::string message;
};

/// This is as much of a mistake's record as the list needs.
struct ListedMistake {
    std::string group;    ///< It is the same for the same case, input and wrong answer.
    std::string heading;  ///< It is the JSON of the group without its members.
    std::string message;
};

void from_json(const json::Value& value, ListedMistake& mistake) {
    value.at("group").get_to(mistake.group);
    mistake.message = shortenedForList(value.at("message").get<std::string>());
    mistake.heading = json::serialize({{"case", value.at("case")},
                                       {"hidden", value.at("hidden")},
                                       {"verdict", value.at("verdict")},
                                       {"summary", value.at("summary")}});
}

struct MistakeGroup {
    std::string heading;
    std::vector<StuckMember> members;
};
using MistakeGroups = std::map<std::string, MistakeGroup>;

/// One who has full marks may be trying things out, and needs no help.
bool isStuck(const MemberScore& score) {
    return score.stuckAt && (score.isAllLate || score.score < score.maxScore);
}

Task<OrRefusal<MistakeGroups>> groupByMistake(const ExerciseRequest& r) {
    const std::string prefix = Gradebook::mistakePath(*r.exercise, "");
    MistakeGroups groups;
    for (std::string after;;) {
        auto page = co_await decodePage<ListedMistake>(r.x.lab->store(), prefix, after);
        if (!page) co_return refused(page.error());
        if (page->empty()) co_return groups;
        for (auto& entry : *page) {
            co_await yieldIfDue();
            const std::string id = entry.first.substr(entry.first.find('/') + 1);
            const Member* member = r.x.lab->findMember(id);
            const MemberScore* score = r.exercise->findScore(id);
            if (!entry.second || member == nullptr || member->role != Role::member ||
                score == nullptr || r.exercise->needsRegrade(id) || !isStuck(*score)) {
                continue;
            }
            MistakeGroup& group = groups[entry.second->group];
            group.heading = std::move(entry.second->heading);
            group.members.push_back({score->stuckSince, member->name, id, score->checks,
                                     std::move(entry.second->message)});
        }
    }
}

json::Value describeGroups(MistakeGroups groups) {
    const auto order = [](const StuckMember& it) { return std::tie(it.since, it.name); };
    std::vector<MistakeGroup> sorted;
    for (auto& [key, group] : groups) {
        std::ranges::sort(group.members, {}, order);
        sorted.push_back(std::move(group));
    }
    std::ranges::sort(sorted, {},
                      [&](const MistakeGroup& it) { return order(it.members.front()); });
    json::Value list = json::Value::array();
    for (const MistakeGroup& group : sorted) {
        json::Value& view = list.emplace_back(json::Value::parse(group.heading));
        for (const StuckMember& it : group.members) {
            view["members"].push_back({{"id", it.id},
                                       {"name", it.name},
                                       {"since", it.since},
                                       {"checks", it.checks},
                                       {"message", it.message}});
        }
    }
    return list;
}

/// Gives the value of the record at exactly this path.
Task<OrRefusal<std::string>> readMistakePart(const LabStore& store, std::string path) {
    auto records = co_await store.readPage(path, "");
    if (!records) co_return refused(records.error());
    if (records->empty() || records->front().key != path) {
        co_return refused(404, "this member's latest check has no mistake");
    }
    co_return std::move(records->front().value);
}

HttpResponse describeMistake(const std::string& name, std::string_view mistakeRecord,
                             std::string_view checkRecord) {
    Result<json::Value> mistake = json::parse(mistakeRecord);
    const Result<json::Value> check = json::parse(checkRecord);
    if (!mistake || !mistake->is_object() || !check || !check->is_object()) {
        return refusalResponse(503, "the record of this member's latest check is damaged");
    }
    mistake->erase("group");
    (*mistake)["name"] = name;
    for (const char* field : {"path", "source"}) (*mistake)[field] = check->value(field, "");
    return jsonResponse(*mistake);
}

}  // namespace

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
    record["group"] = digest(json::serialize(
        json::Value::array({record["case"], described.at("counterexample"), summary})));
    for (const char* field : {"launch", "cause"}) {
        if (described.contains(field)) record[field] = described[field];
    }
    return json::serialize(record);
}

Task<HttpResponse> showMistakes(const ExerciseRequest& r) {
    OrRefusal<MistakeGroups> groups = co_await groupByMistake(r);
    if (!groups) co_return responseOf(groups.error());
    std::map<std::string, std::size_t> counts{{"solved", 0}, {"notStarted", 0}, {"regrading", 0}};
    MembersByName members{*r.x.lab};
    while (const Member* member = members.next()) {
        if (member->role != Role::member) continue;
        const MemberScore* score = r.exercise->findScore(member->id);
        if (score == nullptr) {
            ++counts["notStarted"];
        } else if (r.exercise->needsRegrade(member->id)) {
            ++counts["regrading"];
        } else if (!isStuck(*score)) {
            ++counts["solved"];
        }
        co_await yieldIfDue();
    }
    co_return co_await onWorker([&] {
        json::Value view = counts;
        view["groups"] = describeGroups(std::exchange(*groups, {}));
        return jsonResponse(view);
    });
}

Task<HttpResponse> showMistake(const ExerciseRequest& r) {
    const std::string id = r.x.parameters.at("member");
    const Member* member = r.x.lab->findMember(id);
    if (member == nullptr) co_return refusalResponse(404, "there is no such member");
    const std::string name = member->name;
    const LabStore& store = r.x.lab->store();
    while (true) {
        const MemberScore* score = r.exercise->findScore(id);
        const std::uint64_t latest = score != nullptr ? score->checks : 0;
        const auto mistake =
            co_await readMistakePart(store, Gradebook::mistakePath(*r.exercise, id));
        if (!mistake) co_return responseOf(mistake.error());
        const auto check =
            co_await readMistakePart(store, Gradebook::checkPath(*r.exercise, id, latest));
        // If the member has checked again meanwhile, the two records may not belong together.
        score = r.exercise->findScore(id);
        if (score != nullptr && score->checks != latest) continue;
        if (!check) co_return responseOf(check.error());
        co_return co_await process(mistake->size() + check->size(),
                                   [&] { return describeMistake(name, *mistake, *check); });
    }
}

}  // namespace steplab
