#pragma once

#include <functional>
#include <memory>

#include "core/grading/submission.hpp"
#include "server/grading/grading_pool.hpp"

namespace steplab {

using AnswerKeyPtr = std::shared_ptr<const grading::AnswerKey>;

// The two kinds of work that a pool is given. All of their functions run on its threads.

GradingPool::JobRequest answerKeyRequest(std::function<Result<grading::Exercise>()> load,
                                         std::function<void(Result<AnswerKeyPtr>)> reply);

GradingPool::JobRequest submissionRequest(AnswerKeyPtr key,
                                          std::function<grading::Submission()> load,
                                          std::function<void(Result<grading::Report>)> reply);

}  // namespace steplab
