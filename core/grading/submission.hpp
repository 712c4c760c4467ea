#pragma once

#include <string>
#include <string_view>

#include "core/grading/answer_key.hpp"

namespace steplab::grading {

struct Submission {
    std::string path;
    Result<Program> program;  ///< The error is ready to print, with the path and line.
};

/// Assembles the file as the exercise says, whatever ISA it claims to be for.
Submission loadSubmission(const Exercise& exercise, std::string path, std::string_view bytes);

/// Both arguments must outlive the job, and must not be moved.
GradingJob submissionJob(const AnswerKey& key, const Submission& submission);

Report makeReport(const Exercise& exercise, const Submission& submission, GradingJob done);

double maxScore(const Exercise& exercise);

/// Adds in millionths, so that 0.1 and 0.2 make 0.3.
double addPoints(double left, double right);

}  // namespace steplab::grading
