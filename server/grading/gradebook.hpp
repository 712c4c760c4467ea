#pragma once

#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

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

struct PublishedExercise {
    std::string id;
    std::string created;
    std::string version;                        ///< A digest of all that decides a grade.
    nlohmann::json description;                 ///< The routes give it as it is.
    std::map<std::string, MemberScore> scores;  ///< The key is the member's id.
    bool isBeingRemoved{};                      ///< Its removal is on the way to the disk.
};

struct CheckRecord {
    std::string time;
    double score{};
    double maxScore{};
    std::string path;
    std::string source;
};

/// A lab's exercises and checks. What it shows is on disk; references and sources stay there until
/// they are asked for. It belongs to its lab, which callers keep alive through their replies.
class Gradebook {
public:
    /// Gives the lab's gradebook, which is read from the store the first time.
    static void open(const std::shared_ptr<Lab>& lab, Reply<Gradebook*> reply);

    /// This holds thousands of checks of an ordinary program, for each member and exercise.
    static constexpr std::uint64_t maxStoredBytes = std::uint64_t{16} << 20U;
    /// This allows several for every week of a year.
    static constexpr std::size_t maxExercises = 200;

    /// Lists the oldest first.
    std::vector<const PublishedExercise*> exercises() const;
    const PublishedExercise* find(const std::string& id) const;

    /// The same name always gives the same id.
    static std::string idOf(const std::string& name);

    /// Replaces the exercise of that name, and keeps its checks.
    void publish(const std::string& name, nlohmann::json description, std::string gradingPart,
                 Reply<> reply);
    void withdraw(const std::string& id, Reply<> reply);
    /// It fails if that is no longer the exercise's version.
    void readGradingPart(const std::string& id, const std::string& version,
                         Reply<std::string> reply) const;

    /// A member's checks must be added one at a time. `version` is the one that the check was
    /// graded on.
    void addCheck(const std::string& id, const std::string& version, const std::string& member,
                  CheckRecord check, Reply<> reply);
    /// Reads all of a member's checks, oldest first, or only the best. Each is a JSON object.
    void readChecks(const std::string& id, const std::string& member, bool onlyBest,
                    Reply<std::vector<Record>> reply) const;

private:
    Result<Gradebook*> load(const Lab& lab, const std::vector<Record>& exercises,
                            const std::vector<Record>& scores);

    const Lab* lab_{};  ///< It is null until the gradebook has been read.
    std::weak_ptr<std::vector<Reply<Gradebook*>>> waiting_;
    std::map<std::string, PublishedExercise> exercises_;
};

}  // namespace steplab
