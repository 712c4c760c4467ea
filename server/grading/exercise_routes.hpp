#pragma once

// Staff *publish* an exercise to a lab, and a *check* grades a member's program against it. An
// *answer key* is what the exercise's reference programs gave. The routes here ask the
// `GradingService`, which queues each member's requests and runs them on the threads of a
// `GradingPool`. The lab's `Gradebook` stores the exercises, the checks and each member's best
// score.

#include <vector>

#include "core/grading/exercise.hpp"
#include "core/result.hpp"
#include "server/api/routes.hpp"
#include "server/event_loop.hpp"
#include "server/grading/gradebook.hpp"
#include "server/grading/grading_service.hpp"
#include "server/quotas.hpp"

namespace steplab {

/// Gives the routes of docs/grading-api.md. They own the threads that grade, so they must be
/// destroyed before the loop is.
std::vector<Route> exerciseRoutes(EventLoop& loop, const Quotas& quotas);

/// Gives the exercise in the path, or answers 404 and gives null.
const PublishedExercise* requireExercise(const Exchange& exchange, const Gradebook& book);

/// Grades, stores, and only then answers.
void checkSubmission(GradingService& grader, const ExchangePtr& exchange, Gradebook& book,
                     std::uint64_t maxSourceBytes);

/// Runs the references first, so that an exercise which is published is one that works.
void publishExercise(GradingService& grader, const ExchangePtr& exchange, Gradebook& book);

// Staff get the whole class from both of these, and a member only themselves.

void answerWithScores(const ExchangePtr& exchange, Gradebook& book);
void answerWithSubmissions(const ExchangePtr& exchange, Gradebook& book);

/// An upload is `{"name", "exercise", "files"}`, as staff send it. The files that the exercise
/// names come from there alone, never from the daemon's disk.
Result<grading::Exercise> exerciseOfUpload(const nlohmann::json& upload);

}  // namespace steplab
