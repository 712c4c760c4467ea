#pragma once

#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"

namespace steplab {

/// What one version of an exercise made of a check.
struct CheckGrade {
    std::string version;  ///< It is empty in a check that an earlier release stored.
    double score{};
    double maxScore{};
    /// This names the first case that failed. It is an empty text if the program did not assemble.
    std::optional<std::string> failedCase;

    static CheckGrade of(std::string version, const grading::Exercise& exercise,
                         const grading::Report& report);
};

/// One check of a member's program, as it is stored.
struct Check {
    std::string time;
    CheckGrade grade;
    std::string path;
    std::string source;
};

/// An empty `due` means that there is no due time.
inline bool isLate(const std::string& time, const std::string& due) {
    return !due.empty() && time > due;
}

/// How a member has done at one exercise. All of it follows from their checks, in order.
struct MemberScore {
    std::uint64_t checks{};
    std::uint64_t storedBytes{};

    /// The checks were counted under these two, and the score is outdated if either has changed.
    std::string version;
    std::string due;

    /// These are about the best check, whose number this is. That is the latest of those with the
    /// top score among the ones on time. If every check was late, it is the latest.
    std::uint64_t best{};
    double score{};
    double maxScore{};
    std::string time;
    bool isAllLate{};

    /// The latest check failed at this case, as did every check since that time.
    std::optional<std::string> stuckAt;
    std::string stuckSince;

    /// Earlier releases could drop a best check, and kept no mistakes. Their scores are regraded.
    bool isFromEarlierRelease{};

    /// Counts the check with this number, which is the latest so far.
    void count(std::uint64_t number, const std::string& checkTime, const CheckGrade& grade);
};

void to_json(nlohmann::json& value, const Check& check);
void from_json(const nlohmann::json& value, Check& check);
void to_json(nlohmann::json& value, const MemberScore& score);
void from_json(const nlohmann::json& value, MemberScore& score);

}  // namespace steplab
