#include <fmt/format.h>

#include <algorithm>

#include "core/grading/submission.hpp"
#include "core/text/ascii.hpp"
#include "protocols/csv/csv.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/json/json.hpp"
#include "server/grading/exercise_routes.hpp"

namespace steplab {
namespace {

using exercise::describePoints;

/// Sorts by name. What staff check, to try an exercise out, is no part of the class's results.
std::vector<const Member*> scoredMembers(const Exchange& exchange) {
    std::vector<const Member*> members;
    for (const auto& [id, member] : exchange.lab->members()) {
        if (exchange.who.isStaff() ? member.role == Role::member : id == exchange.who.id) {
            members.push_back(&member);
        }
    }
    std::ranges::stable_sort(members, {},
                             [](const Member* member) { return lowerCased(member->name); });
    return members;
}

const MemberScore* findScore(const PublishedExercise& exercise, const std::string& member) {
    const auto found = exercise.scores.find(member);
    return found == exercise.scores.end() ? nullptr : &found->second;
}

double totalScore(const std::vector<const PublishedExercise*>& exercises, const Member& member) {
    double total = 0;
    for (const PublishedExercise* exercise : exercises) {
        if (const MemberScore* best = findScore(*exercise, member.id)) {
            total = grading::addPoints(total, best->score);
        }
    }
    return total;
}

json::Value scoresAsJson(const std::vector<const PublishedExercise*>& exercises,
                         const std::vector<const Member*>& members) {
    json::Value table{{"exercises", json::Value::array()}, {"members", json::Value::array()}};
    for (const PublishedExercise* exercise : exercises) {
        table["exercises"].push_back({{"id", exercise->id},
                                      {"name", exercise->description.at("name")},
                                      {"maxScore", exercise->description.at("maxScore")}});
    }
    for (const Member* member : members) {
        json::Value scores = json::Value::object();
        for (const PublishedExercise* exercise : exercises) {
            const MemberScore* best = findScore(*exercise, member->id);
            if (best == nullptr) continue;
            json::Value& entry = scores[exercise->id];
            entry["score"] = describePoints(best->score);
            entry["maxScore"] = describePoints(best->maxScore);
            entry["checks"] = best->checks;
            entry["time"] = best->time;
            entry["outdated"] = best->version != exercise->version;
        }
        table["members"].push_back({{"id", member->id},
                                    {"name", member->name},
                                    {"total", describePoints(totalScore(exercises, *member))},
                                    {"scores", std::move(scores)}});
    }
    return table;
}

std::string scoresAsCsv(const std::vector<const PublishedExercise*>& exercises,
                        const std::vector<const Member*>& members) {
    std::vector<std::string> cells{"name", "reference", "total"};
    for (const PublishedExercise* exercise : exercises) {
        cells.push_back(exercise->description.at("name").get<std::string>());
    }
    std::string text = csv::formatRow(cells);
    for (const Member* member : members) {
        cells = {member->name, member->reference, fmt::to_string(totalScore(exercises, *member))};
        for (const PublishedExercise* exercise : exercises) {
            const MemberScore* best = findScore(*exercise, member->id);
            cells.push_back(best ? fmt::to_string(best->score) : "");
        }
        text += csv::formatRow(cells);
    }
    return text;
}

/// Grows by one member in each turn of the event loop, so a large class holds no one up.
struct SubmissionList {
    std::size_t awaited{};
    std::string items;
    std::optional<Error> error;

    void add(const Identity& member, const Result<std::vector<Record>>& checks) {
        if (!checks) {
            error = checks.error();
            return;
        }
        for (const Record& record : *checks) {
            Result<json::Value> check = json::parse(record.value);
            if (!check || !check->is_object()) {
                error = Error{"a stored check is damaged"};
                return;
            }
            (*check)["member"] = member.id;
            (*check)["name"] = member.name;
            items += (items.empty() ? "" : ",") + json::serialize(*check);
        }
    }
};

}  // namespace

void answerWithScores(const ExchangePtr& exchange, Gradebook& book) {
    const std::string format = exchange->query("format").value_or("json");
    if (format == "json")
        return exchange->reply(scoresAsJson(book.exercises(), scoredMembers(*exchange)));
    if (format != "csv") return exchange->refuse(400, "the format must be json or csv");
    exchange->download("scores.csv", "text/csv; charset=utf-8",
                       scoresAsCsv(book.exercises(), scoredMembers(*exchange)));
}

void answerWithSubmissions(const ExchangePtr& exchange, Gradebook& book) {
    const PublishedExercise* exercise = requireExercise(*exchange, book);
    if (exercise == nullptr) return;
    std::vector<const Member*> members = scoredMembers(*exchange);
    const std::optional<std::string> asked = exchange->query("member");
    const bool onlyBest = !asked;
    if (asked) {
        const std::string& id = *asked == "me" ? exchange->who.id : *asked;
        const Member* member = exchange->lab->findMember(id);
        if (member == nullptr || (!exchange->who.isStaff() && id != exchange->who.id)) {
            return exchange->refuse(404, "there is no such member");
        }
        members = {member};
    }
    std::erase_if(members, [&](const Member* member) { return !findScore(*exercise, member->id); });
    if (members.empty()) return exchange->reply(json::Value::array());

    const auto list = std::make_shared<SubmissionList>(SubmissionList{members.size()});
    for (const Member* member : members) {
        book.readChecks(exercise->id, member->id, onlyBest,
                        [exchange, list, who = member->identity()](const auto& checks) {
                            list->add(who, checks);
                            if (--list->awaited > 0) return;
                            if (list->error) return exchange->refuse(503, list->error->message);
                            exchange->respond({.body = "[" + list->items + "]"});
                        });
    }
}

}  // namespace steplab
