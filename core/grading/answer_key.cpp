#include "core/grading/answer_key.hpp"

#include <fmt/format.h>

namespace steplab::grading {

GradingJob referenceJob(const Exercise& exercise) {
    std::uint64_t runs = 0;
    for (const Case& testCase : exercise.cases) {
        if (testCase.sweep) runs += Combinations{testCase}.count();
    }

    GradingJob job;
    for (const Case& testCase : exercise.cases) {
        if (!testCase.sweep) {
            job.add(CaseResult{});
        } else if (auto prepared = prepareCase(exercise, testCase, *testCase.sweep->reference)) {
            prepared->maxAnswerWordsPerRun = maxAnswerWords / runs;
            job.add(std::move(*prepared));
        } else {
            job.add(prepared.error());
        }
    }
    return job;
}

Result<AnswerKey> makeAnswerKey(std::shared_ptr<const Exercise> exercise, GradingJob done) {
    AnswerKey key{std::move(exercise)};
    for (auto& [result, recorded] : std::move(done).finishedCases()) {
        const Case& testCase = key.exercise->cases[key.answers.size()];
        if (!result.passed()) {
            const Diagnostic diagnostic{
                .line = testCase.line,
                .column = 1,
                .message = fmt::format("the reference {} fails this sweep. {}",
                                       testCase.sweep->reference->path, result.message)};
            return fail(headline(diagnostic, key.exercise->path));
        }
        for (const BlockAnswers& block : recorded) key.words += block.size();
        key.answers.push_back(std::make_shared<const Answers>(std::move(recorded)));
    }
    return key;
}

}  // namespace steplab::grading
