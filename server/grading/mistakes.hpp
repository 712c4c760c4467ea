#pragma once

#include <optional>
#include <string>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"

namespace steplab {

/// A member's *mistake* is the first case that their latest check failed. This gives the record of
/// it, or nothing after a pass. It may tell of a hidden case, so only staff may see it.
std::optional<std::string> mistakeRecordOf(const grading::Exercise& exercise,
                                           const grading::Report& report);

}  // namespace steplab
