#include "server/grading/grading_jobs.hpp"

namespace steplab {

GradingPool::JobRequest answerKeyRequest(std::function<Result<grading::Exercise>()> load,
                                         std::function<void(Result<AnswerKeyPtr>)> reply) {
    const auto loaded = std::make_shared<Result<grading::Exercise>>();
    auto prepare = [loaded, load = std::move(load)] {
        *loaded = load();
        return *loaded ? grading::referenceJob(**loaded) : grading::GradingJob{};
    };
    auto finish = [loaded, reply = std::move(reply)](Result<grading::GradingJob> done) {
        if (!*loaded) return reply(fail(loaded->error()));
        if (!done) return reply(fail(done.error()));
        Result<grading::AnswerKey> key =
            grading::makeAnswerKey({loaded, &**loaded}, std::move(*done));
        if (!key) return reply(fail(key.error()));
        reply(std::make_shared<const grading::AnswerKey>(std::move(*key)));
    };
    return {std::move(prepare), std::move(finish)};
}

GradingPool::JobRequest submissionRequest(AnswerKeyPtr key,
                                          std::function<grading::Submission()> load,
                                          std::function<void(Result<grading::Report>)> reply) {
    const auto loaded = std::make_shared<std::optional<grading::Submission>>();
    auto prepare = [key, loaded, load = std::move(load)] {
        return grading::submissionJob(*key, loaded->emplace(load()));
    };
    auto finish = [key = std::move(key), loaded,
                   reply = std::move(reply)](Result<grading::GradingJob> done) {
        if (!done) return reply(fail(done.error()));
        reply(grading::makeReport(*key->exercise, **loaded, std::move(*done)));
    };
    return {std::move(prepare), std::move(finish)};
}

}  // namespace steplab
