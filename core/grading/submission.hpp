#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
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

struct Submission {
    std::string path;
    Result<Program> program;  ///< The error is ready to print, with the path and line.
};

/// Assembles the file as the exercise says, whatever ISA it claims to be for. An image may come
/// with a file of its labels.
Submission loadSubmission(const Exercise& exercise, std::string path, std::string_view bytes,
                          std::span<const LoadedFile> symbols = {});

/// Both arguments must outlive the job, and must not be moved.
GradingJob submissionJob(const AnswerKey& key, const Submission& submission);

Report makeReport(const Exercise& exercise, const Submission& submission, GradingJob done);

double maxScore(const Exercise& exercise);

/// Adds in millionths, so that 0.1 and 0.2 make 0.3.
double addPoints(double left, double right);

}  // namespace steplab::grading
