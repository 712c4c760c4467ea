#pragma once

#include <optional>
#include <string>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"

namespace steplab {

/// These two records are kept of a member's latest check alone.
struct LatestCheck {
    std::string report;  ///< It is what the member may see.
    /// A member's *mistake* is the first case that this check failed. It may tell of a hidden case,
    /// so only staff may see it.
    std::optional<std::string> mistake;

    static LatestCheck of(const grading::Exercise& exercise, const grading::Report& report);
};

}  // namespace steplab
