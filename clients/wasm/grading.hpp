#pragma once

#include <functional>
#include <memory>

#include "core/grading/submission.hpp"

namespace steplab::wasm {

/// Gets the part of the work that is done, from 0 to 1, about every millisecond.
using OnProgress = std::function<void(double fraction)>;

// These do on the calling thread what a `GradingPool` shares among several.

Result<grading::AnswerKey> runReferences(std::shared_ptr<const grading::Exercise> exercise,
                                         const OnProgress& onProgress);

grading::Report runSubmission(const grading::AnswerKey& key, const grading::Submission& submission,
                              const OnProgress& onProgress);

}  // namespace steplab::wasm
