#include "server/grading/regrading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/grading/grading_service.hpp"
#include "server/labs/secrets.hpp"
#include "server/log.hpp"
#include "server/store/json_record.hpp"

namespace steplab {
namespace {

constexpr std::chrono::seconds firstRegradeRetry{1};
constexpr std::chrono::seconds lastRegradeRetry{60};
/// A member whose checks take longer than this goes on in the next round, after all the others.
constexpr std::chrono::seconds regradeTurn{5};
constexpr int maxFailuresInRow = 3;

/// Counts one member's checks of one exercise again, and grades those that another version graded.
class MemberRegrade {
public:
    MemberRegrade(GradingService& grader, LabPtr lab, ExercisePtr exercise, std::string member)
        : grader_{grader},
          lab_{std::move(lab)},
          exercise_{std::move(exercise)},
          version_{exercise_->current},
          member_{std::move(member)},
          recount_{.version = version_->version, .due = exercise_->dueOf(member_)} {}

    /// It asks for another round if its turn ends first, or the exercise or the member changes.
    Task<OrRefusal<>> run() {
        const TaskExecutor task = co_await thisTask;
        const auto endOfTurn = task.loop().now() + regradeTurn;
        const std::string prefix = Gradebook::checksPath(*exercise_, member_);
        for (std::string after; isCurrent();) {
            const std::uint64_t known = exercise_->findScore(member_)->checks;
            auto page = co_await decodePage<Check>(lab_->store(), prefix, after);
            if (!page) co_return refused(page.error());
            Gradebook::Regrade regrade;
            bool mustPause = false;
            for (auto& entry : *page) {
                recount_.checks = Gradebook::checkNumberOf(entry.first);
                if (!entry.second) continue;
                const OrRefusal<> counted = co_await count(recount_.checks, *entry.second, regrade);
                if (!counted) co_return counted;
                const bool isTurnOver = !regrade.checks.empty() && task.loop().now() >= endOfTurn;
                mustPause = isTurnOver || !isCurrent();
                if (mustPause) break;
            }
            if (page->empty()) recount_.checks = known;

            const auto ticket = co_await lab_->beginChange(RightsCheck{});
            if (!isCurrent()) break;
            const bool isLast = recount_.checks == exercise_->findScore(member_)->checks;
            if (isLast) regrade.score = recount_;
            const OrRefusal<> saved = co_await lab_->gradebook->saveRegrade(
                *ticket, version_->id, member_, std::move(regrade));
            if (!saved || isLast) co_return saved;
            if (mustPause) break;
        }
        grader_.regrade(lab_);
        co_return OrRefusal<>{};
    }

private:
    struct Outcome {
        CheckGrade grade;
        LatestCheck latest;
    };

    bool isCurrent() const {
        return lab_->gradebook->find(version_->id) == exercise_ &&
               exercise_->current->version == recount_.version &&
               exercise_->dueOf(member_) == recount_.due &&
               exercise_->findScore(member_) != nullptr;
    }

    Task<OrRefusal<>> count(std::uint64_t number, Check& check, Gradebook::Regrade& regrade) {
        if (check.grade.version != version_->version) {
            const std::string program = co_await process(
                check.source.size(), [&] { return digest(check.path + '\n' + check.source); });
            // Students often check the same text twice in a row.
            if (program != lastProgram_) {
                OrRefusal<Outcome> outcome = co_await grade(check);
                if (!outcome) co_return refused(outcome.error());
                lastOutcome_ = std::move(*outcome);
                lastProgram_ = program;
            }
            check.grade = lastOutcome_.grade;
            regrade.checks[number] =
                co_await process(check.source.size(), [&] { return json::serialize(check); });
            regrade.last = lastOutcome_.latest;
        }
        recount_.count(number, check.time, check.grade);
        co_await yieldIfDue();
        co_return OrRefusal<>{};
    }

    Task<OrRefusal<Outcome>> grade(const Check& check) {
        // Only the newest publication can be read back, and it has the same cases.
        const std::shared_ptr<const ExerciseVersion> published =
            isCurrent() ? exercise_->current : version_;
        const OrRefusal<AnswerKeyPtr> key = co_await grader_.findKey(lab_, published);
        if (!key) co_return refused(key.error());
        const grading::Exercise& exercise = *(*key)->exercise;
        Result<grading::Report> report = co_await grader_.grade(
            *key, [&] { return grading::loadSubmission(exercise, check.path, check.source); });
        // A program that is too slow to grade on the new cases fails them.
        if (!report && report.error().message.starts_with(GradingPool::givenUp)) {
            report = co_await grader_.grade(
                *key, [&] { return grading::Submission{check.path, fail(report.error())}; });
        }
        if (!report) co_return refused(503, report.error().message);
        const std::string version = version_->version;
        co_return co_await onWorker([&] {
            const grading::Report done = std::move(*report);
            return Outcome{CheckGrade::of(version, exercise, done),
                           LatestCheck::of(exercise, done)};
        });
    }

    GradingService& grader_;
    LabPtr lab_;
    ExercisePtr exercise_;
    std::shared_ptr<const ExerciseVersion> version_;
    std::string member_;
    MemberScore recount_;
    std::string lastProgram_;
    Outcome lastOutcome_;
};

Task<OrRefusal<>> regradeExercise(GradingService& grader, LabPtr lab, ExercisePtr exercise) {
    OrRefusal<> outcome;
    int failuresInRow = 0;
    // Scores come and go while this waits.
    for (auto next = exercise->scores.begin(); next != exercise->scores.end();) {
        if (lab->gradebook->find(exercise->current->id) != exercise) break;
        const std::string member = next->first;
        if (exercise->needsRegrade(member)) {
            MemberRegrade regrade{grader, lab, exercise, member};
            const OrRefusal<> done = co_await refusingOnException(regrade.run());
            failuresInRow = done ? 0 : failuresInRow + 1;
            if (!done) outcome = done;
            // Then the fault is the exercise's or the store's, and not one member's.
            if (failuresInRow == maxFailuresInRow) break;
        }
        co_await yieldIfDue();
        next = exercise->scores.upper_bound(member);
    }
    co_return outcome;
}

/// Says whether all of it was done. One exercise that fails does not hold the others up.
Task<bool> regradeExercises(GradingService& grader, LabPtr lab) {
    bool isDone = true;
    for (const ExercisePtr& exercise : lab->gradebook->exercises()) {
        const OrRefusal<> done = co_await regradeExercise(grader, lab, exercise);
        if (done) continue;
        log::warning(fmt::format("lab {}: exercise {} is not regraded yet: {}", lab->id(),
                                 exercise->current->id, done.error().message));
        isDone = false;
    }
    co_return isDone;
}

}  // namespace

Task<> regradeLab(GradingService& grader, std::weak_ptr<Lab> lab) {
    auto retry = firstRegradeRetry;
    std::chrono::seconds untilRetry{};
    while (LabPtr held = lab.lock()) {
        Gradebook::Regrading& regrading = held->gradebook->regrading;
        if (std::exchange(regrading.isWanted, false) || untilRetry.count() == 0) {
            const bool isDone = co_await regradeExercises(grader, held);
            if (regrading.isWanted) continue;
            if (isDone) {
                regrading.isRunning = false;
                co_return;
            }
            untilRetry = std::exchange(retry, std::min(2 * retry, lastRegradeRetry));
        }
        // A lab that has moved or been deleted must be able to end.
        held.reset();
        co_await sleepFor(firstRegradeRetry);
        untilRetry -= firstRegradeRetry;
    }
}

}  // namespace steplab
