#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"
#include "protocols/lms/matching.hpp"
#include "protocols/lms/sheet.hpp"

namespace steplab::lms {

/// A warning ends thus if the scores do not fit the column, so that a client can say what to do.
inline constexpr std::string_view notScaledEnding = "The scores are not scaled.";

struct FillOptions {
    ScoreColumn column;
    double maxScore{};  ///< The marks are out of this.
    bool scales{};      ///< Full marks become the column's points possible.
};

struct FilledSheet {
    std::string bytes;
    std::size_t filled{};
    /// These have a score and no row. The warnings name them too, with the reason.
    std::vector<std::string> unmatched;
    /// Each is a sentence about something to look at before the file is imported.
    std::vector<std::string> warnings;
};

/// Writes the scores into one column of the file that `sheet` was read from. Every other byte
/// stays.
Result<FilledSheet> fillSheet(std::string_view bytes, const Sheet& sheet,
                              std::span<const Mark> marks, const FillOptions& options);

}  // namespace steplab::lms
