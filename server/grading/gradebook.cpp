#include "server/grading/gradebook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "protocols/exercise/json_report.hpp"
#include "server/labs/secrets.hpp"
#include "server/store/json_record.hpp"

namespace steplab {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MemberScore, checks, storedBytes, best, score, maxScore, time,
                                   version)

void from_json(const json::Value& value, ExerciseVersion& exercise) {
    const json::Value& description = value.at("description");
    const json::Value& starter = description.at("starter");
    exercise = {
        .id = value.at("id").get<std::string>(),
        .created = value.at("created").get<std::string>(),
        .version = value.at("version").get<std::string>(),
        .name = description.at("name").get<std::string>(),
        .maxScore = description.at("maxScore"),
        .programPath = starter.is_null() ? "program" : starter.at("path").get<std::string>(),
        .description = json::serialize(description)};
}

/// Reads all of a stored check but its text.
void from_json(const json::Value& value, CheckRecord& check) {
    value.at("time").get_to(check.time);
    value.at("score").get_to(check.score);
    value.at("maxScore").get_to(check.maxScore);
}

namespace {

constexpr const char* exerciseKind = "exercise";         // EXERCISE
constexpr const char* gradingPartKind = "exercise-key";  // EXERCISE
constexpr const char* scoreKind = "standing";            // EXERCISE/MEMBER
constexpr const char* checkKind = "check";               // EXERCISE/MEMBER/NUMBER

/// A score takes about this much memory, with its node and its strings.
constexpr std::size_t scoreFootprint = 320;

std::string checkKey(const std::string& id, const std::string& member, std::uint64_t number) {
    return fmt::format("{}/{}/{:08}", id, member, number);
}

/// Counts the check with this number, which was graded on `version`.
void countCheck(MemberScore& total, std::uint64_t number, const CheckRecord& check,
                std::size_t bytes, const std::string& version) {
    total.checks = number;
    total.storedBytes += bytes;
    if (total.version == version && check.score < total.score) return;
    total = {total.checks,   total.storedBytes, number, check.score,
             check.maxScore, check.time,        version};
}

/// Decodes the page of records that follows `after`, and moves that to its end. Those that are
/// damaged have no value.
template <class T>
Task<OrRefusal<std::vector<std::pair<std::string, std::optional<T>>>>> decodePage(
    const LabStore& store, std::string prefix, std::string& after) {
    auto records = co_await store.readPage(prefix, after);
    if (!records) co_return refused(records.error());
    const std::string lab = store.labEpoch().lab;
    if (!records->empty()) after = records->back().key;
    co_return co_await process(records->empty() ? 0 : SIZE_MAX, [&] {
        std::vector<std::pair<std::string, std::optional<T>>> decoded;
        for (const Record& record : std::exchange(*records, {})) {
            decoded.emplace_back(keyOf(record), decodeRecord<T>(lab, record));
        }
        return decoded;
    });
}

}  // namespace

const MemberScore* PublishedExercise::findScore(const std::string& member) const {
    const auto found = scores.find(member);
    return found == scores.end() ? nullptr : &found->second;
}

Publication Publication::of(const std::string& name, const std::string& created,
                            nlohmann::json description, std::string gradingPart) {
    const std::string id = Gradebook::idOf(name);
    description["id"] = id;
    description["name"] = name;
    const json::Value record{{"id", id},
                             {"created", created},
                             {"version", digest(gradingPart)},
                             {"description", std::move(description)}};
    Publication publication{std::make_shared<const ExerciseVersion>(record.get<ExerciseVersion>())};
    publication.changes.push_back(RecordChange::put(exerciseKind, id, json::serialize(record)));
    publication.changes.push_back(RecordChange::put(gradingPartKind, id, std::move(gradingPart)));
    for (const RecordChange& change : publication.changes) publication.bytes += change.storedSize();
    return publication;
}

CheckRecord CheckRecord::of(const std::string& time, double score, double maxScore,
                            const std::string& path, std::string source) {
    return {time, score, maxScore,
            json::serialize({{"time", time},
                             {"score", exercise::describePoints(score)},
                             {"maxScore", exercise::describePoints(maxScore)},
                             {"path", path},
                             {"source", std::move(source)}})};
}

Gradebook::~Gradebook() {
    loop_.discard({}, std::move(exercises_));
}

Task<OrRefusal<>> Gradebook::load() {
    if (auto loaded = co_await loadExercises(); !loaded) co_return loaded;
    co_return co_await loadScores();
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
            const std::string id = key.substr(0, key.find('/'));
            const std::string member = key.substr(key.find('/') + 1);
            OrRefusal<MemberScore> score;
            if (entry.second) {
                score = std::move(*entry.second);
            } else {
                score = co_await recountScore(key);
            }
            if (!score) co_return refused(score.error());
            // An exercise whose record is damaged gets its scores back when it is published again.
            auto& exercise = exercises_.contains(id) ? exercises_[id] : orphans_[id];
            if (!exercise) exercise = std::make_shared<PublishedExercise>();
            exercise->scores[member] = std::move(*score);
            if (!lab_.findMember(member) && member != Identity::administrator().id &&
                !lab_.members().damaged.contains(member)) {
                formerMembers.insert(member);
            }
            co_await yieldIfDue();
        }
    }
    // If this fails, they go the next time.
    for (const std::string& member : formerMembers) static_cast<void>(co_await forget(member));
    measure();
    co_return OrRefusal<>{};
}

/// Makes a damaged score again from the checks, so that the next one overwrites none of them.
Task<OrRefusal<MemberScore>> Gradebook::recountScore(std::string key) const {
    MemberScore total;
    for (std::string after;;) {
        const auto page = co_await decodePage<CheckRecord>(
            lab_.store(), fmt::format("{}/{}/", checkKind, key), after);
        if (!page) co_return refused(page.error());
        if (page->empty()) co_return total;
        for (const auto& [path, check] : *page) {
            const std::string_view digits = std::string_view{path}.substr(key.size() + 1);
            std::from_chars(digits.data(), digits.data() + digits.size(), total.checks);
            if (check) countCheck(total, total.checks, *check, 0, "");
        }
    }
}

void Gradebook::measure() {
    std::size_t bytes = 0;
    for (const auto& [id, exercise] : exercises_) {
        bytes += exercise->current->description.size() + exercise->scores.size() * scoreFootprint;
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

std::string Gradebook::idOf(const std::string& name) {
    constexpr std::size_t digits = 15;
    return "e" + digest(name).substr(0, digits);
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
    co_return stored;
}

Task<OrRefusal<>> Gradebook::withdraw(const SerialQueue::Ticket& /*ticket*/, std::string id) {
    if (!exercises_.contains(id)) co_return refused(404, "there is no such exercise");
    std::vector<RecordChange> changes{RecordChange::erase(exerciseKind, id),
                                      RecordChange::erase(gradingPartKind, id),
                                      RecordChange::erasePrefix(scoreKind, id + "/"),
                                      RecordChange::erasePrefix(checkKind, id + "/")};
    const OrRefusal<> erased = co_await lab_.store().write(std::move(changes));
    if (!erased) co_return erased;
    loop_.discard({}, std::move(exercises_.extract(id).mapped()));
    measure();
    co_return erased;
}

Task<OrRefusal<std::string>> Gradebook::readGradingPart(
    std::shared_ptr<const ExerciseVersion> exercise) const {
    const std::string path = fmt::format("{}/{}", gradingPartKind, exercise->id);
    auto records = co_await lab_.store().readPage(path, "");
    if (!records) co_return refused(records.error());
    std::string stored = records->empty() ? "" : std::move(records->front().value);
    const std::string version = co_await process(stored.size(), [&] { return digest(stored); });
    if (version == exercise->version) co_return stored;
    const ExercisePtr now = find(exercise->id);
    if (!now || now->current->version != exercise->version) {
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
    if ((score != nullptr ? score->storedBytes : 0) + bytes > maxStoredBytes) {
        return refused(429, fmt::format("your checks of this exercise have used up their quota of "
                                        "{} bytes of storage",
                                        maxStoredBytes));
    }
    return lab_.store().checkRoom({member, bytes, Addition::Kind::check});
}

Task<OrRefusal<>> Gradebook::addCheck(const SerialQueue::Ticket& /*ticket*/,
                                      const ExerciseVersion& gradedOn, std::string member,
                                      CheckRecord check) {
    const std::string& id = gradedOn.id;
    if (!exercises_.contains(id)) co_return refused(404, "there is no such exercise");
    const std::shared_ptr<PublishedExercise> exercise = exercises_.at(id);
    const MemberScore* before = exercise->findScore(member);
    MemberScore score = before != nullptr ? *before : MemberScore{};
    std::vector<RecordChange> changes;
    changes.push_back(RecordChange::put(checkKind, checkKey(id, member, score.checks + 1),
                                        std::move(check.value)));
    const Addition addition{member, changes.front().storedSize(), Addition::Kind::check};
    if (auto room = checkRoomForCheck(*exercise, member, addition.bytes); !room) co_return room;

    countCheck(score, score.checks + 1, check, addition.bytes, gradedOn.version);
    changes.push_back(RecordChange::put(scoreKind, id + "/" + member, json::serialize(score)));
    const OrRefusal<> stored = co_await lab_.store().write(std::move(changes), addition);
    if (stored) exercise->scores[member] = std::move(score);
    measure();
    co_return stored;
}

std::string Gradebook::checksPath(const PublishedExercise& exercise, const std::string& member,
                                  bool onlyBest) {
    const std::string& id = exercise.current->id;
    if (!onlyBest) return fmt::format("{}/{}/{}/", checkKind, id, member);
    return fmt::format("{}/{}", checkKind, checkKey(id, member, exercise.scores.at(member).best));
}

Task<OrRefusal<>> Gradebook::forget(std::string member) {
    std::vector<RecordChange> changes;
    for (const auto& [id, exercise] : exercises_) {
        if (exercise->scores.erase(member) == 0) continue;
        const std::string key = fmt::format("{}/{}", id, member);
        changes.push_back(RecordChange::erase(scoreKind, key));
        changes.push_back(RecordChange::erasePrefix(checkKind, key + "/"));
    }
    if (changes.empty()) co_return OrRefusal<>{};
    co_return co_await lab_.store().write(std::move(changes));
}

}  // namespace steplab
