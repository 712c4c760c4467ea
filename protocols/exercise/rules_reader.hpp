#pragma once

#include "core/grading/exercise.hpp"
#include "core/text/toml_value.hpp"

namespace steplab::exercise {

/// Reads the `[rules]` table of an exercise that already has its cases.
grading::Rules readRules(const TomlValue& table, const grading::Exercise& exercise);

}  // namespace steplab::exercise
