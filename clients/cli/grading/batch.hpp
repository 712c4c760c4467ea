#pragma once

// `steplab grade` loads a `LocalExercise`, lists the students' files with `findSubmissions`, and
// gives both to `gradeFiles`, which uses the same pool of threads as a daemon.

#include <optional>
#include <string>
#include <vector>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"
#include "core/result.hpp"

namespace steplab::cli {

struct SubmissionFile {
    std::string path;
    std::optional<Error> problem;  ///< If this is set, the file is not opened.
};

/// Lists each file, and all in each folder by name but for hidden files and the exercise itself.
/// What cannot be graded is still listed, so that no student goes missing from a report.
std::vector<SubmissionFile> findSubmissions(const std::vector<std::string>& paths,
                                            const std::string& exercisePath);

/// Gives a report for each file, in order. It fails only if a reference does.
Result<std::vector<grading::Report>> gradeFiles(const grading::Exercise& exercise,
                                                const std::vector<SubmissionFile>& files,
                                                unsigned threads);

}  // namespace steplab::cli
