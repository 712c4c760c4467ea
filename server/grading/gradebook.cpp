#include "server/grading/gradebook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "server/change_feed.hpp"
#include "server/grading/exercise_id.hpp"
#include "server/labs/secrets.hpp"
#include "server/store/json_record.hpp"
#include "server/timestamp.hpp"

namespace steplab {

namespace {

constexpr const char* gradingPartKind = "exercise-key";  // EXERCISE
constexpr const char* scoreKind = "standing";            // EXERCISE/MEMBER
constexpr const char* checkKind = "check";               // EXERCISE/MEMBER/NUMBER
constexpr const char* mistakeKind = "mistake";           // EXERCISE/MEMBER
constexpr const char* reportKind = "report";             // EXERCISE/MEMBER
constexpr const char* extensionKind = "extension";       // EXERCISE/MEMBER

/// A score takes about this much memory, with its node and its strings.
constexpr std::size_t scoreFootprint = 512;

std::string checkKey(const std::string& id, const std::string& member, std::uint64_t number) {
    return fmt::format("{}/{}/{:08}", id, member, number);
}

RecordChange putScore(const std::string& id, const std::string& member, const MemberScore& score) {
    return RecordChange::put(scoreKind, id + "/" + member, json::serialize(score));
}

void putLatestCheck(const std::string& id, const std::string& member, LatestCheck latest,
                    std::vector<RecordChange>& changes) {
    const std::string key = id + "/" + member;
    changes.push_back(RecordChange::put(reportKind, key, std::move(latest.report)));
    changes.push_back(latest.mistake
                          ? RecordChange::put(mistakeKind, key, std::move(*latest.mistake))
                          : RecordChange::erase(mistakeKind, key));
}

/// Takes `EXERCISE/MEMBER` apart.
std::pair<std::string, std::string> splitScoreKey(const std::string& key) {
    return {key.substr(0, key.find('/')), key.substr(key.find('/') + 1)};
}

}  // namespace

Publication Publication::of(const std::string& name, const ExerciseVersion* earlier,
                            const std::string& casesDigest, nlohmann::json description,
                            std::string gradingPart) {
    const bool hasSameCases = earlier != nullptr && earlier->casesDigest == casesDigest;
    const std::string id = exerciseIdOf(name);
    description["id"] = id;
    description["name"] = name;
    const json::Value record{{"id", id},
                             {"created", earlier != nullptr ? earlier->created : timestamp()},
                             {"version", hasSameCases ? earlier->version : newId()},
                             {"casesDigest", casesDigest},
                             {"keyDigest", digest(gradingPart)},
                             {"description", std::move(description)}};
    Publication publication{std::make_shared<const ExerciseVersion>(record.get<ExerciseVersion>())};
    publication.changes.push_back(RecordChange::put(exerciseKind, id, json::serialize(record)));
    publication.changes.push_back(RecordChange::put(gradingPartKind, id, std::move(gradingPart)));
    for (const RecordChange& change : publication.changes) publication.bytes += change.storedSize();
    return publication;
}

Gradebook::~Gradebook() {
    loop_.discard({}, std::move(exercises_));
}

Task<OrRefusal<>> Gradebook::load() {
    if (auto loaded = co_await loadExercises(); !loaded) co_return loaded;
    if (auto loaded = co_await loadExtensions(); !loaded) co_return loaded;
    co_return co_await loadScores();
}

/// An exercise whose record is damaged gets its scores back when it is published again.
PublishedExercise& Gradebook::exerciseOrOrphan(const std::string& id) {
    auto& exercise = exercises_.contains(id) ? exercises_[id] : orphans_[id];
    if (!exercise) exercise = std::make_shared<PublishedExercise>();
    return *exercise;
}

bool Gradebook::isFormerMember(const std::string& member) const {
    return lab_.findMember(member) == nullptr && member != Identity::administrator().id &&
           !lab_.members().damaged.contains(member);
}

Task<OrRefusal<>> Gradebook::loadExtensions() {
    for (std::string after;;) {
        auto page =
            co_await decodePage<std::string>(lab_.store(), std::string{extensionKind} + '/', after);
        if (!page) co_return refused(page.error());
        if (page->empty()) co_return OrRefusal<>{};
        for (auto& entry : *page) {
            const std::pair<std::string, std::string> key = splitScoreKey(entry.first);
            if (entry.second) exerciseOrOrphan(key.first).extensions[key.second] = *entry.second;
            co_await yieldIfDue();
        }
    }
}

Task<OrRefusal<>> Gradebook::loadExercises() {
    for (std::string after;;) {
        auto page = co_await decodePage<ExerciseVersion>(lab_.store(),
                                                         std::string{exerciseKind} + '/', after);
        if (!page) co_return refused(page.error());
        if (page->empty()) co_return OrRefusal<>{};
        for (auto& [id, exercise] : *page) {
            if (!exercise) continue;
            exercises_[id] = std::make_shared<PublishedExercise>(
                PublishedExercise{std::make_shared<const ExerciseVersion>(std::move(*exercise))});
        }
    }
}

Task<OrRefusal<>> Gradebook::loadScores() {
    std::set<std::string> formerMembers;
    for (std::string after;;) {
        auto page =
            co_await decodePage<MemberScore>(lab_.store(), std::string{scoreKind} + '/', after);
        if (!page) co_return refused(page.error());
        if (page->empty()) break;
        for (auto& entry : *page) {
            const std::string& key = entry.first;
            const std::pair<std::string, std::string> ids = splitScoreKey(key);
            OrRefusal<MemberScore> score;
            if (entry.second) {
                score = std::move(*entry.second);
            } else {
                score = co_await recountScore(key);
            }
            if (!score) co_return refused(score.error());
            exerciseOrOrphan(ids.first).scores[ids.second] = std::move(*score);
            if (isFormerMember(ids.second)) formerMembers.insert(ids.second);
            co_await yieldIfDue();
        }
    }
    // If this fails, they go the next time.
    for (const std::string& member : formerMembers) static_cast<void>(co_await forget(member));
    measure();
    co_return OrRefusal<>{};
}

/// Makes a damaged score again from the checks, so that the next one overwrites none of them. It
/// has no version, and so is regraded.
Task<OrRefusal<MemberScore>> Gradebook::recountScore(std::string key) const {
    MemberScore total;
    for (std::string after;;) {
        const auto page =
            co_await decodePage<Check>(lab_.store(), fmt::format("{}/{}/", checkKind, key), after);
        if (!page) co_return refused(page.error());
        if (page->empty()) co_return total;
        for (const auto& [path, check] : *page) {
            total.checks = checkNumberOf(path);
            if (check) total.count(total.checks, check->time, check->grade);
        }
    }
}

void Gradebook::measure() {
    std::size_t bytes = 0;
    for (const auto& [id, exercise] : exercises_) {
        bytes += exercise->current->description.size() +
                 (exercise->scores.size() + exercise->extensions.size()) * scoreFootprint;
    }
    memory_.force(bytes);
}

std::vector<ExercisePtr> Gradebook::exercises() const {
    std::vector<ExercisePtr> list;
    for (const auto& [id, exercise] : exercises_) list.push_back(exercise);
    std::ranges::stable_sort(
        list, {}, [](const ExercisePtr& it) { return std::string_view{it->current->created}; });
    return list;
}

ExercisePtr Gradebook::find(const std::string& id) const {
    const auto found = exercises_.find(id);
    return found == exercises_.end() ? nullptr : found->second;
}

OrRefusal<> Gradebook::checkRoomForExercise(const std::string& id) const {
    if (exercises_.contains(id) || exercises_.size() < maxExercises) return {};
    return refused(429, fmt::format("a lab may have at most {} exercises", maxExercises));
}

Task<OrRefusal<>> Gradebook::publish(const SerialQueue::Ticket& /*ticket*/,
                                     Publication publication) {
    const std::string id = publication.exercise->id;
    if (auto room = checkRoomForExercise(id); !room) co_return room;
    if (auto room = memory_.checkRoom(publication.exercise->description.size()); !room) {
        co_return room;
    }
    const Addition addition{.bytes = publication.bytes};
    const auto stored = co_await lab_.store().write(std::move(publication.changes), addition);
    if (!stored) co_return stored;
    if (auto orphan = orphans_.extract(id)) exercises_.insert(std::move(orphan));
    auto& exercise = exercises_[id];
    if (!exercise) exercise = std::make_shared<PublishedExercise>();
    exercise->current = std::move(publication.exercise);
    measure();
    lab_.feed().tellAll(topic::exercises);
    co_return stored;
}

Task<OrRefusal<>> Gradebook::withdraw(const SerialQueue::Ticket& /*ticket*/, std::string id) {
    if (!exercises_.contains(id)) co_return refused(404, "there is no such exercise");
    std::vector<RecordChange> changes{RecordChange::erase(exerciseKind, id),
                                      RecordChange::erase(gradingPartKind, id)};
    for (const char* kind : {scoreKind, checkKind, reportKind, mistakeKind, extensionKind}) {
        changes.push_back(RecordChange::erasePrefix(kind, id + "/"));
    }
    const OrRefusal<> erased = co_await lab_.store().write(std::move(changes));
    if (!erased) co_return erased;
    loop_.discard({}, std::move(exercises_.extract(id).mapped()));
    measure();
    lab_.feed().tellAll(topic::exercises);
    co_return erased;
}

Task<OrRefusal<std::string>> Gradebook::readGradingPart(
    std::shared_ptr<const ExerciseVersion> exercise) const {
    const std::string path = fmt::format("{}/{}", gradingPartKind, exercise->id);
    auto records = co_await lab_.store().readPage(path, "");
    if (!records) co_return refused(records.error());
    std::string stored = records->empty() ? "" : std::move(records->front().value);
    const std::string found = co_await process(stored.size(), [&] { return digest(stored); });
    if (found == exercise->keyDigest) co_return stored;
    const ExercisePtr now = find(exercise->id);
    if (!now || now->current->keyDigest != exercise->keyDigest) {
        co_return refused(503, "the exercise has just changed; check again");
    }
    logDamage(lab_.id(), path);
    co_return refused(503,
                      "this exercise is damaged or has just changed; check again, or ask the "
                      "staff to publish it again");
}

OrRefusal<> Gradebook::checkRoomForCheck(const PublishedExercise& exercise,
                                         const std::string& member, std::size_t bytes) const {
    const MemberScore* score = exercise.findScore(member);
    const Member* who = lab_.findMember(member);
    const std::optional<std::uint64_t> cap = exercise.current->maxChecks;
    if (cap && score != nullptr && score->checks >= *cap && who != nullptr &&
        who->role == Role::member) {
        return refused(429, fmt::format("this exercise allows {} {}, and you have none left; your "
                                        "best one still counts",
                                        *cap, *cap == 1 ? "check" : "checks"));
    }
    if ((score != nullptr ? score->storedBytes : 0) + bytes > maxStoredBytes) {
        return refused(429, fmt::format("your checks of this exercise have used up their quota of "
                                        "{} bytes of storage",
                                        maxStoredBytes));
    }
    return lab_.store().checkRoom({member, bytes, Addition::Kind::check});
}

Task<OrRefusal<>> Gradebook::addCheck(const SerialQueue::Ticket& /*ticket*/, std::string id,
                                      std::string member, NewCheck check) {
    if (!exercises_.contains(id)) co_return refused(404, "there is no such exercise");
    const std::shared_ptr<PublishedExercise> exercise = exercises_.at(id);
    const MemberScore* before = exercise->findScore(member);
    MemberScore score = before != nullptr ? *before
                                          : MemberScore{.version = check.grade.version,
                                                        .due = exercise->dueOf(member)};
    std::vector<RecordChange> changes;
    changes.push_back(RecordChange::put(checkKind, checkKey(id, member, score.checks + 1),
                                        std::move(check.record)));
    const Addition addition{member, changes.front().storedSize(), Addition::Kind::check};
    if (auto room = checkRoomForCheck(*exercise, member, addition.bytes); !room) co_return room;

    score.storedBytes += addition.bytes;
    if (score.version == check.grade.version && score.due == exercise->dueOf(member)) {
        score.count(score.checks + 1, check.time, check.grade);
    } else {
        // It cannot be compared with the others until they have all been regraded.
        ++score.checks;
        score.version.clear();
    }
    changes.push_back(putScore(id, member, score));
    putLatestCheck(id, member, std::move(check.latest), changes);
    const OrRefusal<> stored = co_await lab_.store().write(std::move(changes), addition);
    if (stored) adoptScore(*exercise, member, std::move(score));
    co_return stored;
}

Task<OrRefusal<>> Gradebook::saveRegrade(const SerialQueue::Ticket& /*ticket*/, std::string id,
                                         std::string member, Regrade regrade) {
    if (!regrade.score && regrade.checks.empty()) co_return OrRefusal<>{};
    const std::shared_ptr<PublishedExercise> exercise = exercises_.at(id);
    const MemberScore& before = exercise->scores.at(member);
    MemberScore score = regrade.score.value_or(before);
    score.storedBytes = before.storedBytes;
    // Its checks now have two versions, so it must stay outdated even if the old one comes back.
    if (!regrade.score) score.version.clear();

    std::vector<RecordChange> changes{putScore(id, member, score)};
    if (regrade.checks.contains(before.checks)) {
        putLatestCheck(id, member, std::move(regrade.last), changes);
    }
    for (auto& [number, record] : regrade.checks) {
        changes.push_back(
            RecordChange::put(checkKind, checkKey(id, member, number), std::move(record)));
    }
    // A member's quota must not keep their mark from them.
    const Addition nothing{member};
    const OrRefusal<> stored = co_await lab_.store().write(std::move(changes), nothing);
    if (stored) adoptScore(*exercise, member, std::move(score));
    co_return stored;
}

void Gradebook::adoptScore(PublishedExercise& exercise, const std::string& member,
                           MemberScore score) {
    exercise.scores[member] = std::move(score);
    measure();
    announceScores(member);
}

void Gradebook::announceScores(const std::string& member) const {
    lab_.feed().tellMember(member, topic::scores);
    lab_.feed().tellStaff(topic::scores, ChangeFeed::Pace::lazy);
}

Task<OrRefusal<>> Gradebook::extend(const SerialQueue::Ticket& /*ticket*/, std::string id,
                                    std::string member, std::optional<std::string> due) {
    if (!exercises_.contains(id)) co_return refused(404, "there is no such exercise");
    const std::shared_ptr<PublishedExercise> exercise = exercises_.at(id);
    const std::string key = id + "/" + member;
    std::vector<RecordChange> changes;
    changes.push_back(due ? RecordChange::put(extensionKind, key, json::serialize(*due))
                          : RecordChange::erase(extensionKind, key));
    const OrRefusal<> stored = co_await lab_.store().write(std::move(changes));
    if (!stored) co_return stored;
    exercise->extensions.erase(member);
    if (due) exercise->extensions[member] = *due;
    measure();
    announceScores(member);
    co_return stored;
}

std::string Gradebook::checksPath(const PublishedExercise& exercise, const std::string& member) {
    return fmt::format("{}/{}/{}/", checkKind, exercise.current->id, member);
}

std::string Gradebook::checkPath(const PublishedExercise& exercise, const std::string& member,
                                 std::uint64_t number) {
    return fmt::format("{}/{}", checkKind, checkKey(exercise.current->id, member, number));
}

std::uint64_t Gradebook::checkNumberOf(std::string_view path) {
    path.remove_prefix(path.rfind('/') + 1);
    std::uint64_t number = 0;
    std::from_chars(path.data(), path.data() + path.size(), number);
    return number;
}

std::string Gradebook::reportPath(const PublishedExercise& exercise, const std::string& member) {
    return fmt::format("{}/{}/{}", reportKind, exercise.current->id, member);
}

std::string Gradebook::mistakePath(const PublishedExercise& exercise, const std::string& member) {
    return fmt::format("{}/{}/{}", mistakeKind, exercise.current->id, member);
}

Task<OrRefusal<>> Gradebook::forget(std::string member) {
    std::vector<RecordChange> changes;
    for (const auto& [id, exercise] : exercises_) {
        if (exercise->scores.erase(member) + exercise->extensions.erase(member) == 0) continue;
        const std::string key = fmt::format("{}/{}", id, member);
        for (const char* kind : {scoreKind, reportKind, mistakeKind, extensionKind}) {
            changes.push_back(RecordChange::erase(kind, key));
        }
        changes.push_back(RecordChange::erasePrefix(checkKind, key + "/"));
    }
    if (changes.empty()) co_return OrRefusal<>{};
    co_return co_await lab_.store().write(std::move(changes));
}

}  // namespace steplab
