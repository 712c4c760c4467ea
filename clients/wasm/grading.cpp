#include "clients/wasm/grading.hpp"

#include <utility>

namespace steplab::wasm {
namespace {

grading::GradingJob finished(grading::GradingJob job, const OnProgress& onProgress) {
    constexpr std::uint64_t stepsAtOnce = 1U << 18U;
    while (auto block = job.take()) {
        block->advance(stepsAtOnce);
        job.giveBack(std::move(block));
        onProgress(job.progress());
    }
    return job;
}

}  // namespace

Result<grading::AnswerKey> runReferences(std::shared_ptr<const grading::Exercise> exercise,
                                         const OnProgress& onProgress) {
    grading::GradingJob done = finished(grading::referenceJob(*exercise), onProgress);
    return grading::makeAnswerKey(std::move(exercise), std::move(done));
}

grading::Report runSubmission(const grading::AnswerKey& key, const grading::Submission& submission,
                              const OnProgress& onProgress) {
    return grading::makeReport(*key.exercise, submission,
                               finished(grading::submissionJob(key, submission), onProgress));
}

}  // namespace steplab::wasm
