#pragma once

#include <memory>
#include <vector>

#include "core/grading/grading_job.hpp"

namespace steplab::grading {

/// Every combination of three 8-bit inputs, for all of an exercise's sweeps together.
inline constexpr std::uint64_t maxRuns = 1U << 24U;

/// Keeps a key within 256 MiB. It is shared evenly between the runs.
inline constexpr std::size_t maxAnswerWords = 1U << 26U;

/// An exercise and what its references answer. It is made once, and every submission shares it.
struct AnswerKey {
    std::shared_ptr<const Exercise> exercise;
    std::vector<std::shared_ptr<const Answers>> answers;  ///< By case; empty for a listed one.
    std::size_t words{};
};

/// The exercise must outlive the job.
GradingJob referenceJob(const Exercise& exercise);

/// The error, with the sweep's line, is that a reference failed.
Result<AnswerKey> makeAnswerKey(std::shared_ptr<const Exercise> exercise, GradingJob done);

}  // namespace steplab::grading
