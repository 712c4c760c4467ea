#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "core/grading/exercise.hpp"
#include "core/result.hpp"

namespace steplab {

// An upload is `{"name", "exercise", "files"}`, as staff send it. The files that the exercise names
// come from there alone, never from the daemon's disk.

Result<grading::Exercise> exerciseOfUpload(const nlohmann::json& upload);

/// Gives all that grading needs, which is the upload with no file but the references.
std::string gradingPartOfUpload(const nlohmann::json& upload, const grading::Exercise& exercise);

/// Gives what members may know of the exercise, with the text of its starter. That must not be a
/// reference, under whatever name.
Result<nlohmann::json> publicPartOfUpload(const nlohmann::json& upload,
                                          const grading::Exercise& exercise);

}  // namespace steplab
