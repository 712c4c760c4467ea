#pragma once

// Staff *publish* an exercise to a lab, and a *check* grades a member's program against it. An
// *answer key* is what the exercise's reference programs gave. Publishing and checking are `Jobs`,
// which ask the `GradingService` to run programs on the threads of a `GradingPool`. The lab's
// `Gradebook` stores the exercises, the checks and each member's best score. When the cases or a
// due time change, the scores are *outdated* until regrading.cpp has graded the stored checks
// again.

#include <vector>

#include "core/grading/exercise.hpp"
#include "core/result.hpp"
#include "server/api/routes.hpp"
#include "server/grading/gradebook.hpp"
#include "server/grading/grading_service.hpp"

namespace steplab {

/// Gives the routes of docs/grading-api.md. They own the threads that grade, so they must be
/// destroyed before the loop is.
std::vector<Route> exerciseRoutes(const std::shared_ptr<ServiceContext>& context);

/// A request, with the gradebook of its lab.
struct ExerciseRequest {
    Exchange& x;
    GradingService& grader;
    Gradebook& book;
    ExercisePtr exercise;  ///< This is the path's `{exercise}`.
};

/// Grades, stores, and only then answers.
Task<HttpResponse> checkSubmission(const ExerciseRequest& r);

/// Runs the references first, so that an exercise which is published is one that works.
Task<HttpResponse> publishExercise(const ExerciseRequest& r);

// Staff get the whole class from both of these, and a member only themselves.

Task<HttpResponse> showScores(const ExerciseRequest& r);
Task<HttpResponse> showSubmissions(const ExerciseRequest& r);

/// Gives the caller their own latest report again, so that seeing it costs no check.
Task<HttpResponse> showLatestCheck(const ExerciseRequest& r);

// Only staff may call the rest.

Task<HttpResponse> showMistakes(const ExerciseRequest& r);
Task<HttpResponse> showMistake(const ExerciseRequest& r);
Task<HttpResponse> giveExtension(const ExerciseRequest& r);
Task<HttpResponse> withdrawExtension(const ExerciseRequest& r);
/// Writes the scores into the file from Canvas or Moodle that is the request's body.
Task<HttpResponse> fillInGradebook(const ExerciseRequest& r);

/// An upload is `{"name", "exercise", "files"}`, as staff send it. The files that the exercise
/// names come from there alone, never from the daemon's disk.
Result<grading::Exercise> exerciseOfUpload(const nlohmann::json& upload,
                                           std::vector<IsaPtr> ownIsas = {});

}  // namespace steplab
