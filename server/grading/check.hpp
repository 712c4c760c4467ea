#pragma once

#include "server/grading/gradebook.hpp"
#include "server/grading/grading_service.hpp"

namespace steplab {

/// The exercise in the path, or null after answering 404.
const PublishedExercise* requireExercise(const Exchange& exchange, const Gradebook& book);

/// Grades, stores, and only then answers.
void checkSubmission(GradingService& grader, const ExchangePtr& exchange, Gradebook& book,
                     std::uint64_t maxSourceBytes);

}  // namespace steplab
