#include <future>
#include <string>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/grading/progress_bar.hpp"
#include "server/grading/grading_pool.hpp"

namespace steplab::cli {
namespace {

/// A result that a pool's thread gives to this one.
template <class T>
class PendingResult {
public:
    std::function<void(Result<T>)> reply() {
        return [this](Result<T> result) { promise_.set_value(std::move(result)); };
    }

    Result<T> wait(const std::function<void()>& redraw) {
        auto future = promise_.get_future();
        while (future.wait_for(ProgressBar::frame) == std::future_status::timeout) redraw();
        return future.get();
    }

private:
    std::promise<Result<T>> promise_;
};

grading::Report reportNotRun(const grading::AnswerKey& key, std::string path, Error error) {
    const grading::Submission unusable{std::move(path), fail(std::move(error))};
    return grading::makeReport(*key.exercise, unusable, grading::submissionJob(key, unusable));
}

}  // namespace

Result<std::vector<grading::Report>> gradeFiles(const grading::Exercise& exercise,
                                                const std::vector<SubmissionFile>& files,
                                                unsigned threads) {
    PendingResult<AnswerKeyPtr> answers;
    std::vector<PendingResult<grading::Report>> pending(files.size());
    ProgressBar bar;
    GradingPool pool{{.threads = threads}};

    pool.submit({}, answerKeyRequest([&] { return exercise; }, answers.reply()));
    const Result<AnswerKeyPtr> key = answers.wait([&] { bar.showReference(pool.progress()); });
    if (!key) return fail(key.error());

    for (std::size_t index = 0; index < files.size(); ++index) {
        auto load = [&, index] { return readSubmission(exercise, files[index]); };
        pool.submit({}, submissionRequest(*key, std::move(load), pending[index].reply()));
    }
    const auto redraw = [&] { bar.showFiles(pool.progress() - 1, files.size()); };
    std::vector<grading::Report> reports;
    for (std::size_t index = 0; index < files.size(); ++index) {
        constexpr std::size_t reportsPerRedraw = 8;
        if (index % reportsPerRedraw == 0) redraw();
        Result<grading::Report> report = pending[index].wait(redraw);
        reports.push_back(report ? std::move(*report)
                                 : reportNotRun(**key, files[index].path, report.error()));
    }
    return reports;
}

}  // namespace steplab::cli
