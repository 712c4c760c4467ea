#include "clients/cli/grading/batch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <future>
#include <string>
#include <string_view>

#include "server/files.hpp"
#include "server/grading/grading_pool.hpp"

namespace steplab::cli {
namespace {

constexpr std::string_view eraseLine = "\r\x1b[K";
constexpr std::size_t barWidth = 30;

/// One line on stderr that is redrawn in place and leaves no trace. Off a terminal it is silent.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() {
        if (isShowing_) fmt::print(stderr, "{}", eraseLine);
    }

    void show(double fraction, std::string_view label) {
        if (isatty(STDERR_FILENO) == 0) return;
        fraction = std::clamp(fraction, 0.0, 1.0);
        const std::string done(static_cast<std::size_t>(fraction * barWidth), '#');
        fmt::print(stderr, "{}[{:<{}}] {:3.0f}% {}", eraseLine, done, barWidth, fraction * 100,
                   label);
        isShowing_ = true;
    }

private:
    bool isShowing_{};
};

/// A result that a pool's thread gives to this one.
template <class T>
class PendingResult {
public:
    std::function<void(Result<T>)> reply() {
        return [this](Result<T> result) { promise_.set_value(std::move(result)); };
    }

    Result<T> wait(const std::function<void()>& redraw) {
        constexpr std::chrono::milliseconds frame{100};
        auto future = promise_.get_future();
        while (future.wait_for(frame) == std::future_status::timeout) redraw();
        return future.get();
    }

private:
    std::promise<Result<T>> promise_;
};

grading::Submission readSubmission(const grading::Exercise& exercise, const SubmissionFile& file) {
    if (file.problem) return {file.path, fail(*file.problem)};
    const Result<std::string> bytes = readWholeFile(file.path);
    if (!bytes) return {file.path, fail(bytes.error())};
    return grading::loadSubmission(exercise, file.path, *bytes);
}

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
    const Result<AnswerKeyPtr> key =
        answers.wait([&] { bar.show(pool.progress(), "running the reference"); });
    if (!key) return fail(key.error());

    for (std::size_t index = 0; index < files.size(); ++index) {
        auto load = [&, index] { return readSubmission(exercise, files[index]); };
        pool.submit({}, submissionRequest(*key, std::move(load), pending[index].reply()));
    }
    const auto redraw = [&] {
        const double graded = pool.progress() - 1;
        bar.show(graded / static_cast<double>(files.size()),
                 fmt::format("{} of {} graded", static_cast<std::size_t>(graded), files.size()));
    };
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
