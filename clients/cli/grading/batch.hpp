#pragma once

// `steplab grade` loads a `LocalExercise`, lists the students' files with `findSubmissions`, and
// gives both to `gradeFiles`, which in the native build uses the same pool of threads as a daemon.
// For a download from a course system, `findStudents` takes the place of `findSubmissions`.

#include <map>
#include <optional>
#include <string>
#include <string_view>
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
    /// If the file has been read already, these are its bytes and those of its file of labels.
    std::optional<std::string> bytes;
    std::optional<std::string> symbols;
    bool isInArchive{};
    std::string note;  ///< It says how the file was chosen from among a student's others.

    Result<std::string> read() const;
};

/// This is a file in a folder or in an archive.
struct FoundFile {
    SubmissionFile file;
    std::string name;  ///< It leads from where the search began, with `/` after each folder.
    bool isLink{};
};

/// Archivers and file managers leave these behind.
bool isJunkName(std::string_view name);

/// Lists all that is in a folder, to any depth and by name, but for junk and the exercise itself.
/// It follows no link.
std::vector<FoundFile> searchFolder(const std::string& folder, const std::string& exercisePath);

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
