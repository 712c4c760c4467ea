#include "server/grading/grading_service.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "protocols/json/json.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/grading/regrading.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

/// This many cover the exercises that all of a daemon's labs work on in a week. Together they may
/// also hold no more answers than one exercise may.
constexpr std::size_t maxKeptKeys = 64;

/// A check, or an exercise's references, may take a few minutes of one core. Without this limit a
/// program that takes just under the step limit on every run of a sweep could go on for days.
constexpr std::uint64_t maxWorkInLab = 100'000'000'000;

GradingPool::Options poolOfDaemon() {
    // One core is left to the event loop.
    const unsigned threads = std::max(std::thread::hardware_concurrency(), 2U) - 1;
    return {.threads = threads, .isBackground = true, .maxWork = maxWorkInLab};
}

}  // namespace

GradingService::GradingService(std::shared_ptr<ServiceContext> context)
    : context_{std::move(context)},
      gradebookLoads_{context_->loop},
      keyLoads_{context_->loop},
      pool_{poolOfDaemon()},
      jobs_{context_->loop, std::bind_front(&GradingPool::progressOf, &pool_)},
      regrades_{context_->loop} {}

Task<OrRefusal<Gradebook*>> GradingService::gradebookOf(LabPtr lab) {
    if (lab->gradebook) co_return lab->gradebook.get();
    // A lab that was lost and taken again is another object, with the same id.
    co_return co_await gradebookLoads_.get(fmt::to_string(fmt::ptr(lab.get())), loadGradebook(lab));
}

Task<OrRefusal<Gradebook*>> GradingService::loadGradebook(LabPtr lab) {
    auto book = std::make_shared<Gradebook>(context_->loop, *lab,
                                            Reservation{context_->accounts.daemonMemory()});
    if (auto loaded = co_await book->load(); !loaded) co_return refused(loaded.error());
    lab->gradebook = std::move(book);
    regrade(lab);
    co_return lab->gradebook.get();
}

void GradingService::regrade(const LabPtr& lab) {
    Gradebook::Regrading& regrading = lab->gradebook->regrading;
    regrading.isWanted = true;
    if (std::exchange(regrading.isRunning, true)) return;
    // It takes turns with the members as if it were one of them, so their checks go on.
    regrades_.spawn({lab->id() + "/regrading", "regrading"}, regradeLab(*this, lab));
}

Task<Result<AnswerKeyPtr>> GradingService::makeKey(
    std::function<Result<grading::Exercise>()> load) {
    const TaskExecutor task = co_await thisTask;
    co_return co_await awaitCallback<Result<AnswerKeyPtr>>([&](auto done) {
        pool_.submit(task.activity().payer, answerKeyRequest(std::move(load), std::move(done)));
    });
}

Task<Result<grading::Report>> GradingService::grade(AnswerKeyPtr key,
                                                    std::function<grading::Submission()> load) {
    const TaskExecutor task = co_await thisTask;
    co_return co_await awaitCallback<Result<grading::Report>>([&](auto done) {
        pool_.submit(task.activity().payer,
                     submissionRequest(std::move(key), std::move(load), std::move(done)));
    });
}

Task<OrRefusal<AnswerKeyPtr>> GradingService::findKey(
    LabPtr lab, std::shared_ptr<const ExerciseVersion> exercise) {
    const auto kept =
        std::ranges::find(keys_, exercise->keyDigest, &decltype(keys_)::value_type::first);
    if (kept == keys_.end()) {
        co_return co_await keyLoads_.get(exercise->keyDigest, remakeKey(lab, exercise));
    }
    keys_.splice(keys_.begin(), keys_, kept);
    co_return kept->second;
}

Task<OrRefusal<AnswerKeyPtr>> GradingService::remakeKey(
    LabPtr lab, std::shared_ptr<const ExerciseVersion> exercise) {
    const OrRefusal<std::string> stored = co_await lab->gradebook->readGradingPart(exercise);
    if (!stored) co_return refused(stored.error());
    const Result<AnswerKeyPtr> key = co_await makeKey([&] {
        return json::parse(*stored).and_then(
            [](const json::Value& it) { return exerciseOfUpload(it); });
    });
    if (!key) {
        // The error may quote a hidden case or the reference.
        log::error(fmt::format("lab {}: {}", lab->id(), key.error().message));
        co_return refused(503, "this exercise no longer works; ask the staff to publish it again");
    }
    keepKey(exercise->keyDigest, *key);
    co_return *key;
}

void GradingService::keepKey(const std::string& keyDigest, AnswerKeyPtr key) {
    keys_.emplace_front(keyDigest, std::move(key));
    std::size_t words = 0;
    std::size_t count = 0;
    for (auto kept = keys_.begin(); kept != keys_.end();) {
        const bool isReplaced = count > 0 && kept->first == keyDigest;
        if (!isReplaced) words += kept->second->words;
        if (!isReplaced && ++count <= maxKeptKeys && words <= grading::maxAnswerWords) {
            ++kept;
            continue;
        }
        context_->loop.discard({}, std::move(kept->second));
        kept = keys_.erase(kept);
    }
}

}  // namespace steplab
