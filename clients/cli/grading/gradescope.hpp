#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "clients/cli/grading/batch.hpp"

namespace steplab::cli {

/// Finds the program among what one student has uploaded. The student controls those paths, so no
/// link is followed. It fails only if the paths name several programs.
Result<SubmissionFile> findUploadedProgram(const LocalExercise& local,
                                           const std::vector<std::string>& paths);

/// Gives the `results.json` of a run that could grade nothing. The student reads the message.
std::string gradescopeFailure(std::string_view message);

}  // namespace steplab::cli
