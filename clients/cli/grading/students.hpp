#pragma once

#include <string>
#include <vector>

#include "clients/cli/grading/batch.hpp"
#include "protocols/lms/download_name.hpp"

namespace steplab::cli {

struct StudentWork {
    lms::DownloadName owner;
    SubmissionFile program;
};

/// Gives each student of the downloads once, by name. It warns of files that are nobody's.
Result<std::vector<StudentWork>> findStudents(const LocalExercise& local,
                                              const std::vector<std::string>& downloads);

/// Writes each program into the folder, and has it graded from there.
Result<> savePrograms(std::vector<StudentWork>& students, const std::string& folder);

}  // namespace steplab::cli
