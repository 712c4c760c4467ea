#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"

namespace steplab::exercise {

/// A student learns nothing about a hidden case but its name, its points and whether it passed.
enum class Viewer : std::uint8_t { instructor, student };

nlohmann::json describeReport(const grading::Exercise& exercise, const grading::Report& report,
                              Viewer viewer);

/// Only an instructor gets the cases' lines, references and launch arguments.
nlohmann::json describeExercise(const grading::Exercise& exercise, Viewer viewer);

/// Whole points are written without a fraction.
nlohmann::json describePoints(double points);

/// The text is indented and ends in a newline.
std::string printJson(const nlohmann::json& value);

}  // namespace steplab::exercise
