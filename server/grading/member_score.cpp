#include "server/grading/member_score.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/grading/submission.hpp"
#include "protocols/exercise/json_report.hpp"

namespace steplab {

CheckGrade CheckGrade::of(std::string version, const grading::Exercise& exercise,
                          const grading::Report& report) {
    CheckGrade grade{std::move(version), report.score, grading::maxScore(exercise)};
    const auto failed = std::ranges::find_if_not(report.cases, &grading::CaseResult::passed);
    if (failed != report.cases.end()) {
        grade.failedCase = report.error ? "" : exercise.cases[failed - report.cases.begin()].name;
    }
    return grade;
}

void MemberScore::count(std::uint64_t number, const std::string& checkTime,
                        const CheckGrade& grade) {
    checks = number;
    if (std::exchange(stuckAt, grade.failedCase) != grade.failedCase) stuckSince = checkTime;

    const bool isLateCheck = isLate(checkTime, due);
    const bool hasCheckOnTime = best != 0 && !isAllLate;
    if (hasCheckOnTime && (isLateCheck || grade.score < score)) return;
    best = number;
    score = isLateCheck ? 0 : grade.score;
    maxScore = grade.maxScore;
    time = checkTime;
    isAllLate = isLateCheck;
}

void to_json(nlohmann::json& value, const Check& check) {
    value = {{"time", check.time},
             {"version", check.grade.version},
             {"score", exercise::describePoints(check.grade.score)},
             {"maxScore", exercise::describePoints(check.grade.maxScore)},
             {"path", check.path},
             {"source", check.source}};
    if (check.grade.failedCase) value["failedCase"] = *check.grade.failedCase;
}

void from_json(const nlohmann::json& value, Check& check) {
    value.at("time").get_to(check.time);
    value.at("score").get_to(check.grade.score);
    value.at("maxScore").get_to(check.grade.maxScore);
    value.at("path").get_to(check.path);
    value.at("source").get_to(check.source);
    check.grade.version = value.value("version", "");
    if (value.contains("failedCase"))
        check.grade.failedCase = value["failedCase"].get<std::string>();
}

void to_json(nlohmann::json& value, const MemberScore& score) {
    value = {{"checks", score.checks}, {"storedBytes", score.storedBytes},
             {"best", score.best},     {"version", score.version},
             {"score", score.score},   {"maxScore", score.maxScore},
             {"time", score.time}};
    if (score.isFromEarlierRelease) return;
    value["due"] = score.due;
    value["isAllLate"] = score.isAllLate;
    if (!score.stuckAt) return;
    value["stuckAt"] = *score.stuckAt;
    value["stuckSince"] = score.stuckSince;
}

void from_json(const nlohmann::json& value, MemberScore& score) {
    value.at("checks").get_to(score.checks);
    value.at("storedBytes").get_to(score.storedBytes);
    value.at("best").get_to(score.best);
    value.at("version").get_to(score.version);
    value.at("score").get_to(score.score);
    value.at("maxScore").get_to(score.maxScore);
    value.at("time").get_to(score.time);
    score.isFromEarlierRelease = !value.contains("due");
    score.due = value.value("due", "");
    score.isAllLate = value.value("isAllLate", false);
    if (value.contains("stuckAt")) score.stuckAt = value["stuckAt"].get<std::string>();
    score.stuckSince = value.value("stuckSince", "");
}

}  // namespace steplab
