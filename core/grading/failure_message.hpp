#pragma once

#include <span>

#include "core/grading/prepared_case.hpp"
#include "core/grading/runner.hpp"

namespace steplab::grading {

/// Says what a run should have done and what it did. `expected` begins with that run's answer.
CaseResult describeFailure(const PreparedCase& prepared, std::uint64_t run, const Runner& runner,
                           RunStatus status, std::span<const Word> expected);

}  // namespace steplab::grading
