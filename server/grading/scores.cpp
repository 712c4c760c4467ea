#include <fmt/format.h>

#include <algorithm>

#include "core/grading/submission.hpp"
#include "protocols/csv/csv.hpp"
#include "protocols/exercise/json_report.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/store/json_record.hpp"

namespace steplab {
namespace {

using exercise::describePoints;

/// Walks over the members whose results the caller sees, by name. What staff check, to try an
/// exercise out, is no part of the class's results.
class ScoredMembers {
public:
    explicit ScoredMembers(const Exchange& x) : x_{x}, all_{*x.lab} {}

    const Member* next() {
        if (!x_.who.isStaff()) {
            return std::exchange(hasBegun_, true) ? nullptr : x_.lab->findMember(x_.who.id);
        }
        const Member* member = all_.next();
        while (member != nullptr && member->role != Role::member) member = all_.next();
        return member;
    }

private:
    const Exchange& x_;
    MembersByName all_;
    bool hasBegun_{};
};

double totalScore(const std::vector<ExercisePtr>& exercises, const Member& member) {
    double total = 0;
    for (const ExercisePtr& exercise : exercises) {
        if (const MemberScore* best = exercise->findScore(member.id)) {
            total = grading::addPoints(total, best->score);
        }
    }
    return total;
}

json::Value scoresRow(const std::vector<ExercisePtr>& exercises, const Member& member) {
    json::Value scores = json::Value::object();
    json::Value extensions = json::Value::object();
    for (const ExercisePtr& exercise : exercises) {
        if (exercise->dueOf(member.id) != exercise->current->due) {
            extensions[exercise->current->id] = exercise->dueOf(member.id);
        }
        const MemberScore* best = exercise->findScore(member.id);
        if (best == nullptr) continue;
        json::Value& entry = scores[exercise->current->id];
        entry["score"] = describePoints(best->score);
        entry["maxScore"] = describePoints(best->maxScore);
        entry["checks"] = best->checks;
        entry["time"] = best->time;
        entry["outdated"] = exercise->isOutdated(member.id);
        entry["late"] = best->isAllLate;
    }
    return {{"id", member.id},
            {"name", member.name},
            {"total", describePoints(totalScore(exercises, member))},
            {"scores", std::move(scores)},
            {"extensions", std::move(extensions)}};
}

Task<HttpResponse> scoresAsJson(Exchange& x, std::vector<ExercisePtr> exercises) {
    json::Value columns = json::Value::array();
    for (const ExercisePtr& exercise : exercises) {
        const ExerciseVersion& it = *exercise->current;
        columns.push_back({{"id", it.id}, {"name", it.name}, {"maxScore", it.maxScore}});
    }
    LongAnswer table{x,
                     {.body = R"({"exercises":)" + json::serialize(columns) + R"(,"members":[)"}};
    ScoredMembers members{x};
    while (const Member* member = members.next()) {
        co_await table.writeElement(scoresRow(exercises, *member));
    }
    co_return table.finish("]}");
}

/// An outdated score is no number to a spreadsheet, so it cannot slip into a mark unnoticed.
std::string scoreCell(double score, bool isOutdated) {
    return fmt::format("{}{}", score, isOutdated ? " (outdated)" : "");
}

Task<HttpResponse> scoresAsCsv(Exchange& x, std::vector<ExercisePtr> exercises) {
    std::vector<std::string> cells{"name", "reference", "total"};
    for (const ExercisePtr& exercise : exercises) cells.push_back(exercise->current->name);
    LongAnswer table{x, download("scores.csv", "text/csv; charset=utf-8", csv::formatRow(cells))};
    ScoredMembers members{x};
    while (const Member* member = members.next()) {
        const auto isOutdated = [&](const ExercisePtr& it) { return it->isOutdated(member->id); };
        cells = {
            member->name, member->reference,
            scoreCell(totalScore(exercises, *member), std::ranges::any_of(exercises, isOutdated))};
        for (const ExercisePtr& exercise : exercises) {
            const MemberScore* best = exercise->findScore(member->id);
            cells.push_back(best ? scoreCell(best->score, isOutdated(exercise)) : "");
        }
        co_await table.write(csv::formatRow(cells));
    }
    co_return table.finish("");
}

/// Gives a stored check as the API shows it, or nothing if it is damaged. `version` is the one that
/// its member is being regraded on, or empty.
std::optional<std::string> submissionView(const std::string& lab, const Record& record,
                                          const Identity& member, const std::string& due,
                                          const std::string& version) {
    const std::optional<Check> check = decodeRecord<Check>(lab, record);
    if (!check) return std::nullopt;
    return json::serialize({{"member", member.id},
                            {"name", member.name},
                            {"time", check->time},
                            {"late", member.role == Role::member && isLate(check->time, due)},
                            {"outdated", !version.empty() && check->grade.version != version},
                            {"score", describePoints(check->grade.score)},
                            {"maxScore", describePoints(check->grade.maxScore)},
                            {"path", check->path},
                            {"source", check->source}});
}

/// Reads and sends a page at a time, so that a member's checks are never all in memory.
Task<OrRefusal<>> writeChecks(const ExerciseRequest& r, Identity member, bool onlyBest,
                              LongAnswer& list) {
    const MemberScore* score = r.exercise->findScore(member.id);
    if (score == nullptr) co_return OrRefusal<>{};
    const std::string path = onlyBest ? Gradebook::checkPath(*r.exercise, member.id, score->best)
                                      : Gradebook::checksPath(*r.exercise, member.id);
    const std::string due = r.exercise->dueOf(member.id);
    const std::string version =
        r.exercise->isOutdated(member.id) ? r.exercise->current->version : "";
    const std::string lab = r.x.lab->id();
    for (std::string after; after.empty() || !onlyBest;) {
        auto page = co_await r.x.lab->store().readPage(path, after);
        if (!page) co_return refused(page.error());
        if (page->empty()) break;
        after = page->back().key;
        std::size_t bytes = 0;
        for (const Record& record : *page) bytes += record.value.size();
        if (auto room = r.x.memory.resizeUnlessSmall(bytes); !room) co_return room;
        for (Record& record : *page) {
            std::optional<std::string> view = co_await process(record.value.size(), [&] {
                return submissionView(lab, std::exchange(record, {}), member, due, version);
            });
            if (view) co_await list.writeElement(std::move(*view));
        }
    }
    co_return OrRefusal<>{};
}

}  // namespace

Task<HttpResponse> showScores(const ExerciseRequest& r) {
    const std::string format = r.x.query("format").value_or("json");
    if (format == "json") co_return co_await scoresAsJson(r.x, r.book.exercises());
    if (format == "csv") co_return co_await scoresAsCsv(r.x, r.book.exercises());
    co_return refusalResponse(400, "the format must be json or csv");
}

Task<HttpResponse> showSubmissions(const ExerciseRequest& r) {
    Exchange& x = r.x;
    LongAnswer list = longList(x);
    OrRefusal<> written;
    if (const std::optional<std::string> asked = x.query("member")) {
        const std::string& id = *asked == "me" ? x.who.id : *asked;
        const Member* member = x.lab->findMember(id);
        if (member == nullptr || (!x.who.isStaff() && id != x.who.id)) {
            co_return refusalResponse(404, "there is no such member");
        }
        const Identity who = member->identity();
        written = co_await writeChecks(r, who, false, list);
    } else {
        const bool onlyBest = x.query("all") != "true";
        ScoredMembers members{x};
        for (const Member* member = members.next(); member && written; member = members.next()) {
            const Identity who = member->identity();
            written = co_await writeChecks(r, who, onlyBest, list);
            co_await yieldIfDue();
        }
    }
    co_return written ? list.finish("]") : responseOf(written.error());
}

}  // namespace steplab
