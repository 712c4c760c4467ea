#pragma once

#include <string>
#include <string_view>

#include "core/grading/exercise.hpp"

namespace steplab::exercise {

/// Gives a short text that stands for these bytes.
using Digest = std::string (*)(std::string_view bytes);

/// Gives a digest of all that decides a grade, and of nothing else. So it stays the same through a
/// change of the task's words, the starter, the due time, or any comment or layout. `toml` is the
/// decoded text that the exercise was read from.
std::string casesDigest(std::string_view toml, const grading::Exercise& exercise, Digest digest);

}  // namespace steplab::exercise
