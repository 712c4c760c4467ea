#pragma once

// `steplab grade` loads a `LocalExercise`, lists the students' files with `findSubmissions`, and
// gives both to `gradeFiles`, which in the native build uses the same pool of threads as a daemon.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"
#include "core/grading/submission.hpp"
#include "core/result.hpp"

namespace steplab::cli {

/// An exercise on this machine's disk, with the bytes that it was read from.
struct LocalExercise {
    grading::Exercise exercise;
    std::string bytes;
    /// The key is the path that the exercise gives.
    std::map<std::string, std::string> references;

    /// Gives the file's stem, or for an `exercise.toml` the name of its folder.
    std::string name() const;
    /// Gives the absolute path of a file that the exercise names.
    std::string locate(const std::string& name) const;
};

/// On an error, it prints that and gives nothing. A folder stands for its `exercise.toml`.
std::optional<LocalExercise> loadExercise(std::string path);

struct SubmissionFile {
    std::string path;
    std::optional<Error> problem;  ///< If this is set, the file is not opened.
};

/// Lists each file, and all in each folder by name but for hidden files and the exercise itself.
/// What cannot be graded is still listed, so that no student goes missing from a report.
std::vector<SubmissionFile> findSubmissions(const std::vector<std::string>& paths,
                                            const std::string& exercisePath);

/// What is wrong with the file is in the submission.
grading::Submission readSubmission(const grading::Exercise& exercise, const SubmissionFile& file);

/// Gives a report for each file, in order. It fails only if a reference does.
Result<std::vector<grading::Report>> gradeFiles(const grading::Exercise& exercise,
                                                const std::vector<SubmissionFile>& files,
                                                unsigned threads);

}  // namespace steplab::cli
