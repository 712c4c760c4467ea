#pragma once

#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "server/grading/member_score.hpp"

namespace steplab {

/// One publication of an exercise, as members see it. It is immutable.
struct ExerciseVersion {
    std::string id;
    std::string created;
    /// It changes whenever `casesDigest` does. Members see only this, since they could try guesses
    /// at a hidden case against the digest.
    std::string version;
    std::string casesDigest;
    std::string keyDigest;  ///< A digest of the stored files that grading reads.
    std::string name;
    nlohmann::json maxScore;
    std::string due;  ///< It is empty if there is none.
    std::optional<std::uint64_t> maxChecks;
    std::string programPath;  ///< A check that names no path has this one.
    std::string description;  ///< It is JSON, which the routes give as it is.
};

void from_json(const nlohmann::json& value, ExerciseVersion& exercise);

struct PublishedExercise {
    std::shared_ptr<const ExerciseVersion> current;
    /// The keys of both are members' ids. An extension is a due time.
    std::map<std::string, MemberScore> scores;
    std::map<std::string, std::string> extensions;

    const MemberScore* findScore(const std::string& member) const;
    /// Gives an empty text if there is no due time. An extension never makes it earlier.
    const std::string& dueOf(const std::string& member) const;
    /// A score is outdated from a change of the cases or its due time until it has been regraded.
    bool isOutdated(const std::string& member) const;
    bool needsRegrade(const std::string& member) const;
};

/// A task that waits keeps this, since the exercise may be withdrawn meanwhile.
using ExercisePtr = std::shared_ptr<const PublishedExercise>;

}  // namespace steplab
