#pragma once

#include "server/grading/gradebook.hpp"
#include "server/grading/grading_service.hpp"

namespace steplab {

/// Runs the references first, so that an exercise which is published is one that works.
void publishExercise(GradingService& grader, const ExchangePtr& exchange, Gradebook& book);

}  // namespace steplab
