#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>

#include "server/grading/gradebook.hpp"
#include "server/grading/grading_pool.hpp"
#include "server/grading/jobs.hpp"
#include "server/service_context.hpp"
#include "server/tasks/shared_load.hpp"

namespace steplab {

/// Lets tasks grade: background threads do the work, on which their payers take turns.
class GradingService {
public:
    explicit GradingService(std::shared_ptr<ServiceContext> context);

    Jobs& jobs() { return jobs_; }

    /// Gives the lab's gradebook, which is read from the store the first time.
    Task<OrRefusal<Gradebook*>> gradebookOf(LabPtr lab);

    /// Has the lab's outdated scores regraded in the background. Its gradebook must have been read.
    void regrade(const LabPtr& lab);

    /// These two call `load` on the pool's threads. It may use the task's own variables.
    Task<Result<AnswerKeyPtr>> makeKey(std::function<Result<grading::Exercise>()> load);
    Task<Result<grading::Report>> grade(AnswerKeyPtr key,
                                        std::function<grading::Submission()> load);

    /// Finds the answer key of one version of an exercise. It is made only if it is neither at hand
    /// nor being made, so the references run once for the whole class.
    Task<OrRefusal<AnswerKeyPtr>> findKey(LabPtr lab,
                                          std::shared_ptr<const ExerciseVersion> exercise);
    void keepKey(const std::string& keyDigest, AnswerKeyPtr key);

private:
    Task<OrRefusal<Gradebook*>> loadGradebook(LabPtr lab);
    Task<OrRefusal<AnswerKeyPtr>> remakeKey(LabPtr lab,
                                            std::shared_ptr<const ExerciseVersion> exercise);

    std::shared_ptr<ServiceContext> context_;
    /// The one used last comes first.
    std::list<std::pair<std::string, AnswerKeyPtr>> keys_;
    SharedLoad<OrRefusal<Gradebook*>> gradebookLoads_;
    SharedLoad<OrRefusal<AnswerKeyPtr>> keyLoads_;
    GradingPool pool_;
    Jobs jobs_;
    TaskGroup regrades_;
};

}  // namespace steplab
