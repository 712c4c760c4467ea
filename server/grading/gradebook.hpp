#pragma once

#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/budget.hpp"
#include "server/grading/latest_check.hpp"
#include "server/grading/published_exercise.hpp"
#include "server/labs/lab.hpp"

namespace steplab {

/// An exercise that is ready to be stored.
struct Publication {
    std::shared_ptr<const ExerciseVersion> exercise;
    std::vector<RecordChange> changes;
    std::size_t bytes{};

    /// Its cost grows with the exercise. `earlier` is what it replaces, or null.
    static Publication of(const std::string& name, const ExerciseVersion* earlier,
                          const std::string& casesDigest, nlohmann::json description,
                          std::string gradingPart);
};

/// A check that is ready to be stored.
struct NewCheck {
    std::string time;
    CheckGrade grade;    ///< Its version need no longer be the current one.
    std::string record;  ///< This is the JSON of the whole `Check`.
    LatestCheck latest;
};

/// A lab's exercises and checks. What it shows is on disk; references and sources stay there until
/// they are asked for. It belongs to its lab, and changes only under that lab's ticket.
class Gradebook {
public:
    /// This holds thousands of checks of an ordinary program, for each member and exercise.
    static constexpr std::uint64_t maxStoredBytes = std::uint64_t{16} << 20U;
    /// This allows several for every week of a year.
    static constexpr std::size_t maxExercises = 200;

    /// Some of one member's checks, graded again.
    struct Regrade {
        std::map<std::uint64_t, std::string> checks;  ///< These are records, by their numbers.
        LatestCheck last;                             ///< It belongs to the last of `checks`.
        std::optional<MemberScore> score;  ///< It is set once all the checks have been counted.
    };
    struct Regrading {
        bool isRunning{};
        bool isWanted{};  ///< Something has changed since the present round began.
    };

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
    OrRefusal<> checkRoomForExercise(const std::string& id) const;

    /// Replaces the exercise of that name, and keeps its checks.
    Task<OrRefusal<>> publish(const SerialQueue::Ticket& ticket, Publication publication);
    Task<OrRefusal<>> withdraw(const SerialQueue::Ticket& ticket, std::string id);
    /// It fails if the exercise has been published with other files since.
    Task<OrRefusal<std::string>> readGradingPart(
        std::shared_ptr<const ExerciseVersion> exercise) const;

    OrRefusal<> checkRoomForCheck(const PublishedExercise& exercise, const std::string& member,
                                  std::size_t bytes) const;
    Task<OrRefusal<>> addCheck(const SerialQueue::Ticket& ticket, std::string id,
                               std::string member, NewCheck check);
    /// The exercise and the member's score must exist.
    Task<OrRefusal<>> saveRegrade(const SerialQueue::Ticket& ticket, std::string id,
                                  std::string member, Regrade regrade);
    /// Without a time, the member has the exercise's own again.
    Task<OrRefusal<>> extend(const SerialQueue::Ticket& ticket, std::string id, std::string member,
                             std::optional<std::string> due);

    /// Gives the start of the paths of all of a member's checks. They sort oldest first, and each
    /// is a JSON object.
    static std::string checksPath(const PublishedExercise& exercise, const std::string& member);
    static std::string checkPath(const PublishedExercise& exercise, const std::string& member,
                                 std::uint64_t number);
    static std::uint64_t checkNumberOf(std::string_view path);
    static std::string reportPath(const PublishedExercise& exercise, const std::string& member);
    /// With no member, it gives the start of all the exercise's.
    static std::string mistakePath(const PublishedExercise& exercise, const std::string& member);

    /// Erases the checks of someone who is no member any more.
    Task<OrRefusal<>> forget(std::string member);

    /// Only `GradingService::regrade` and its task use this.
    Regrading regrading;

private:
    Task<OrRefusal<>> loadExercises();
    Task<OrRefusal<>> loadExtensions();
    Task<OrRefusal<>> loadScores();
    PublishedExercise& exerciseOrOrphan(const std::string& id);
    bool isFormerMember(const std::string& member) const;
    Task<OrRefusal<MemberScore>> recountScore(std::string key) const;
    void adoptScore(PublishedExercise& exercise, const std::string& member, MemberScore score);
    void announceScores(const std::string& member) const;
    void measure();

    EventLoop& loop_;
    const Lab& lab_;
    Reservation memory_;
    std::map<std::string, std::shared_ptr<PublishedExercise>> exercises_;
    /// These are the scores of exercises whose own records are damaged.
    std::map<std::string, std::shared_ptr<PublishedExercise>> orphans_;
};

}  // namespace steplab
