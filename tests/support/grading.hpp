#pragma once

#include <memory>
#include <string>

#include "core/grading/submission.hpp"

// Grading from start to end on the calling thread.
namespace steplab::test {

inline grading::GradingJob completed(grading::GradingJob job, std::uint64_t slice = 1U << 20U) {
    while (auto block = job.take()) {
        block->advance(slice);
        job.giveBack(std::move(block));
    }
    return job;
}

inline Result<grading::AnswerKey> answerKeyOf(grading::Exercise exercise) {
    const auto shared = std::make_shared<const grading::Exercise>(std::move(exercise));
    return grading::makeAnswerKey(shared, completed(grading::referenceJob(*shared)));
}

inline grading::Report gradeSource(const grading::AnswerKey& key, std::string_view source,
                                   std::string path = "mine.asm") {
    const auto submission = grading::loadSubmission(*key.exercise, std::move(path), source);
    return grading::makeReport(*key.exercise, submission,
                               completed(grading::submissionJob(key, submission)));
}

}  // namespace steplab::test
