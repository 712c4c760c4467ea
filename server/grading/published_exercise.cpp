#include "server/grading/published_exercise.hpp"

#include <algorithm>

#include "protocols/json/json.hpp"

namespace steplab {

void from_json(const json::Value& value, ExerciseVersion& exercise) {
    json::Value description = value.at("description");
    const json::Value& starter = description.at("starter");
    exercise = {
        .id = value.at("id").get<std::string>(),
        .created = value.at("created").get<std::string>(),
        .version = value.at("version").get<std::string>(),
        .name = description.at("name").get<std::string>(),
        .maxScore = description.at("maxScore"),
        .due = description.value("due", ""),
        .programPath = starter.is_null() ? "program" : starter.at("path").get<std::string>()};
    // In earlier releases the version was the digest of the files.
    exercise.keyDigest = value.value("keyDigest", exercise.version);
    exercise.casesDigest = value.value("casesDigest", "");
    if (description.contains("maxChecks")) {
        exercise.maxChecks = description["maxChecks"].get<std::uint64_t>();
    }
    description["version"] = exercise.version;
    exercise.description = json::serialize(description);
}

const MemberScore* PublishedExercise::findScore(const std::string& member) const {
    const auto found = scores.find(member);
    return found == scores.end() ? nullptr : &found->second;
}

const std::string& PublishedExercise::dueOf(const std::string& member) const {
    const auto extension = extensions.find(member);
    if (extension == extensions.end() || current->due.empty()) return current->due;
    return std::max(current->due, extension->second);
}

bool PublishedExercise::isOutdated(const std::string& member) const {
    const MemberScore* score = findScore(member);
    return score != nullptr && (score->version != current->version || score->due != dueOf(member));
}

bool PublishedExercise::needsRegrade(const std::string& member) const {
    const MemberScore* score = findScore(member);
    return isOutdated(member) || (score != nullptr && score->isFromEarlierRelease);
}

}  // namespace steplab
