#pragma once

#include <memory>
#include <vector>

#include "core/grading/grading_job.hpp"

namespace steplab::grading {

/// An exercise's sweeps share this limit. It allows every combination of three 8-bit inputs.
inline constexpr std::uint64_t maxRuns = 1U << 24U;

/// This keeps an answer key within 256 MiB. Each run gets an equal share.
inline constexpr std::size_t maxAnswerWords = 1U << 26U;

/// An answer key holds the answers of an exercise's references. It is made once, and every
/// submission shares it.
struct AnswerKey {
    std::shared_ptr<const Exercise> exercise;
    /// Each case has an element, which is empty unless it is a sweep.
    std::vector<std::shared_ptr<const Answers>> answers;
    std::size_t words{};
};

/// The exercise must outlive the job.
GradingJob referenceJob(const Exercise& exercise);

/// It fails if a reference failed its own sweep, and the error gives the sweep's line.
Result<AnswerKey> makeAnswerKey(std::shared_ptr<const Exercise> exercise, GradingJob done);

}  // namespace steplab::grading
