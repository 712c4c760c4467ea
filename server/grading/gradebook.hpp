#pragma once

#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "server/budget.hpp"
#include "server/labs/lab.hpp"

namespace steplab {

/// How a member has done at one exercise.
struct MemberScore {
    std::uint64_t checks{};
    std::uint64_t storedBytes{};

    /// The rest is about the best check, whose number this is. That is the latest of those with the
    /// top score, on the latest version checked.
    std::uint64_t best{};
    double score{};
    double maxScore{};
    std::string time;
    std::string version;
};

/// One version of an exercise, as members see it. It is immutable.
struct ExerciseVersion {
    std::string id;
    std::string created;
    std::string version;  ///< A digest of all that decides a grade.
    std::string name;
    nlohmann::json maxScore;
    std::string programPath;  ///< A check that names no path has this one.
    std::string description;  ///< It is JSON, which the routes give as it is.
};

struct PublishedExercise {
    std::shared_ptr<const ExerciseVersion> current;
    std::map<std::string, MemberScore> scores;  ///< The key is the member's id.

    const MemberScore* findScore(const std::string& member) const;
};

/// A task that waits keeps this, since the exercise may be withdrawn meanwhile.
using ExercisePtr = std::shared_ptr<const PublishedExercise>;

/// An exercise that is ready to be stored.
struct Publication {
    std::shared_ptr<const ExerciseVersion> exercise;
    std::vector<RecordChange> changes;
    std::size_t bytes{};

    /// Its cost grows with the exercise. `created` is when the name was first published.
    static Publication of(const std::string& name, const std::string& created,
                          nlohmann::json description, std::string gradingPart);
};

/// A check that is ready to be stored.
struct CheckRecord {
    std::string time;
    double score{};
    double maxScore{};
    std::string value;

    /// Its cost grows with the source.
    static CheckRecord of(const std::string& time, double score, double maxScore,
                          const std::string& path, std::string source);
};

/// A lab's exercises and checks. What it shows is on disk; references and sources stay there until
/// they are asked for. It belongs to its lab, and changes only under that lab's ticket.
class Gradebook {
public:
    /// This holds thousands of checks of an ordinary program, for each member and exercise.
    static constexpr std::uint64_t maxStoredBytes = std::uint64_t{16} << 20U;
    /// This allows several for every week of a year.
    static constexpr std::size_t maxExercises = 200;

    /// `memory` counts the exercises and the scores.
    Gradebook(EventLoop& loop, const Lab& lab, Reservation memory)
        : loop_{loop}, lab_{lab}, memory_{std::move(memory)} {}
    ~Gradebook();
    Gradebook(const Gradebook&) = delete;
    Gradebook& operator=(const Gradebook&) = delete;

    /// Reads the exercises and the scores, and erases the checks of former members.
    Task<OrRefusal<>> load();

    /// Lists the oldest first.
    std::vector<ExercisePtr> exercises() const;
    ExercisePtr find(const std::string& id) const;
    /// The same name always gives the same id.
    static std::string idOf(const std::string& name);
    OrRefusal<> checkRoomForExercise(const std::string& id) const;

    /// Replaces the exercise of that name, and keeps its checks.
    Task<OrRefusal<>> publish(const SerialQueue::Ticket& ticket, Publication publication);
    Task<OrRefusal<>> withdraw(const SerialQueue::Ticket& ticket, std::string id);
    /// It fails if that is no longer the exercise's version.
    Task<OrRefusal<std::string>> readGradingPart(
        std::shared_ptr<const ExerciseVersion> exercise) const;

    OrRefusal<> checkRoomForCheck(const PublishedExercise& exercise, const std::string& member,
                                  std::size_t bytes) const;
    /// `gradedOn` need no longer be the current version.
    Task<OrRefusal<>> addCheck(const SerialQueue::Ticket& ticket, const ExerciseVersion& gradedOn,
                               std::string member, CheckRecord check);
    /// Gives the start of the paths of all of a member's checks, or the path of only the best. They
    /// sort oldest first, and each is a JSON object.
    static std::string checksPath(const PublishedExercise& exercise, const std::string& member,
                                  bool onlyBest);
    /// Erases the checks of someone who is no member any more.
    Task<OrRefusal<>> forget(std::string member);

private:
    Task<OrRefusal<>> loadExercises();
    Task<OrRefusal<>> loadScores();
    Task<OrRefusal<MemberScore>> recountScore(std::string key) const;
    void measure();

    EventLoop& loop_;
    const Lab& lab_;
    Reservation memory_;
    std::map<std::string, std::shared_ptr<PublishedExercise>> exercises_;
    /// These are the scores of exercises whose own records are damaged.
    std::map<std::string, std::shared_ptr<PublishedExercise>> orphans_;
};

}  // namespace steplab
