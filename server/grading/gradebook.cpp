#include "server/grading/gradebook.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "protocols/exercise/json_report.hpp"
#include "protocols/json/json.hpp"
#include "server/labs/secrets.hpp"
#include "server/timestamp.hpp"

namespace steplab {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MemberScore, checks, storedBytes, best, score, maxScore, time,
                                   version)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PublishedExercise, id, created, version, description)

namespace {

constexpr const char* exerciseKind = "exercise";         // EXERCISE
constexpr const char* gradingPartKind = "exercise-key";  // EXERCISE
constexpr const char* scoreKind = "standing";            // EXERCISE/MEMBER
constexpr const char* checkKind = "check";               // EXERCISE/MEMBER/NUMBER

/// A check takes at most this much in the store beside its text.
constexpr std::uint64_t checkOverhead = 512;

std::string checkKey(const std::string& id, const std::string& member, std::uint64_t number) {
    return fmt::format("{}/{}/{:08}", id, member, number);
}

}  // namespace

void Gradebook::open(const std::shared_ptr<Lab>& lab, Reply<Gradebook*> reply) {
    if (!lab->gradebook) lab->gradebook = std::make_shared<Gradebook>();
    Gradebook& book = *lab->gradebook;
    if (book.lab_ != nullptr) return reply(&book);
    if (const auto waiting = book.waiting_.lock(); waiting && !waiting->empty()) {
        return waiting->push_back(std::move(reply));
    }

    const auto waiting = std::make_shared<std::vector<Reply<Gradebook*>>>(1, std::move(reply));
    book.waiting_ = waiting;
    const auto exercises = std::make_shared<Result<std::vector<Record>>>();
    lab->store().read(exerciseKind, "",
                      [exercises](auto records) { *exercises = std::move(records); });
    lab->store().read(scoreKind, "", [lab, &book, waiting, exercises](auto scores) {
        const Result<Gradebook*> result = !*exercises ? fail(exercises->error())
                                          : !scores   ? fail(scores.error())
                                                      : book.load(*lab, **exercises, *scores);
        for (const auto& waiter : std::exchange(*waiting, {})) waiter(result);
    });
}

Result<Gradebook*> Gradebook::load(const Lab& lab, const std::vector<Record>& exercises,
                                   const std::vector<Record>& scores) {
    std::vector<RecordChange> ofFormerMembers;
    try {
        for (const auto& [id, value] : exercises) json::Value::parse(value).get_to(exercises_[id]);
        for (const auto& [key, value] : scores) {
            const std::size_t slash = key.find('/');
            const auto exercise = exercises_.find(key.substr(0, slash));
            const std::string member = key.substr(slash + 1);
            if (exercise != exercises_.end() &&
                (lab.findMember(member) || member == Identity::administrator().id)) {
                json::Value::parse(value).get_to(exercise->second.scores[member]);
            } else {
                ofFormerMembers.push_back(RecordChange::erase(scoreKind, key));
                ofFormerMembers.push_back(RecordChange::erasePrefix(checkKind, key + "/"));
            }
        }
    } catch (const json::Value::exception&) {
        return fail("the lab's stored exercises are damaged");
    }
    // If this fails, they go the next time.
    if (!ofFormerMembers.empty())
        lab.store().write(std::move(ofFormerMembers), [](const Result<>&) {});
    lab_ = &lab;
    return this;
}

std::vector<const PublishedExercise*> Gradebook::exercises() const {
    std::vector<const PublishedExercise*> list;
    for (const auto& [id, exercise] : exercises_) {
        if (!exercise.isBeingRemoved) list.push_back(&exercise);
    }
    std::ranges::stable_sort(list, {}, &PublishedExercise::created);
    return list;
}

const PublishedExercise* Gradebook::find(const std::string& id) const {
    const auto found = exercises_.find(id);
    return found == exercises_.end() || found->second.isBeingRemoved ? nullptr : &found->second;
}

std::string Gradebook::idOf(const std::string& name) {
    constexpr std::size_t digits = 15;
    return "e" + digest(name).substr(0, digits);
}

void Gradebook::publish(const std::string& name, nlohmann::json description,
                        std::string gradingPart, Reply<> reply) {
    const std::string id = idOf(name);
    const PublishedExercise* earlier = find(id);
    description["id"] = id;
    description["name"] = name;
    const json::Value record = PublishedExercise{id, earlier ? earlier->created : timestamp(),
                                                 digest(gradingPart), std::move(description)};
    lab_->store().write({RecordChange::put(exerciseKind, id, json::serialize(record)),
                         RecordChange::put(gradingPartKind, id, std::move(gradingPart))},
                        [this, id, record, reply = std::move(reply)](Result<> stored) {
                            if (stored) record.get_to(exercises_[id]);
                            reply(std::move(stored));
                        });
}

void Gradebook::withdraw(const std::string& id, Reply<> reply) {
    exercises_.at(id).isBeingRemoved = true;
    lab_->store().write(
        {RecordChange::erase(exerciseKind, id), RecordChange::erase(gradingPartKind, id),
         RecordChange::erasePrefix(scoreKind, id + "/"),
         RecordChange::erasePrefix(checkKind, id + "/")},
        [this, id, reply = std::move(reply)](Result<> stored) {
            exercises_.at(id).isBeingRemoved = false;
            if (stored) exercises_.erase(id);
            reply(std::move(stored));
        });
}

void Gradebook::readGradingPart(const std::string& id, const std::string& version,
                                Reply<std::string> reply) const {
    lab_->store().read(gradingPartKind, id, [version, reply = std::move(reply)](auto records) {
        if (!records) return reply(fail(records.error()));
        if (records->empty() || digest(records->front().value) != version) {
            return reply(fail("the exercise has just changed; check again"));
        }
        reply(std::move(records->front().value));
    });
}

void Gradebook::addCheck(const std::string& id, const std::string& version,
                         const std::string& member, CheckRecord check, Reply<> reply) {
    const auto& scores = exercises_.at(id).scores;
    MemberScore memberScore = scores.contains(member) ? scores.at(member) : MemberScore{};
    ++memberScore.checks;
    memberScore.storedBytes += check.source.size() + checkOverhead;
    if (memberScore.version != version || check.score >= memberScore.score) {
        memberScore = {memberScore.checks,
                       memberScore.storedBytes,
                       memberScore.checks,
                       check.score,
                       check.maxScore,
                       check.time,
                       version};
    }

    RecordChange addition =
        RecordChange::put(checkKind, checkKey(id, member, memberScore.checks), {});
    addition.encode = [check = std::move(check)] {
        return json::serialize({{"time", check.time},
                                {"score", exercise::describePoints(check.score)},
                                {"maxScore", exercise::describePoints(check.maxScore)},
                                {"path", check.path},
                                {"source", check.source}});
    };
    lab_->store().write({std::move(addition), RecordChange::put(scoreKind, id + "/" + member,
                                                                json::serialize(memberScore))},
                        [this, id, member, memberScore, reply = std::move(reply)](Result<> stored) {
                            if (stored) exercises_.at(id).scores[member] = memberScore;
                            reply(std::move(stored));
                        });
}

void Gradebook::readChecks(const std::string& id, const std::string& member, bool onlyBest,
                           Reply<std::vector<Record>> reply) const {
    const std::uint64_t best = exercises_.at(id).scores.at(member).best;
    lab_->store().read(checkKind, onlyBest ? checkKey(id, member, best) : id + "/" + member + "/",
                       std::move(reply));
}

}  // namespace steplab
