#include "server/grading/jobs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "server/labs/secrets.hpp"

namespace steplab {
namespace {

/// This is well below the minute for which proxies wait.
constexpr unsigned maxWaitSeconds = 30;
/// A laptop that was closed for a while can still fetch its answer.
constexpr std::chrono::minutes answerKeptTime{10};
constexpr std::size_t maxKeptAnswers = 8;

/// The poll itself has worked, so a client can tell this from a failure that is worth a retry.
HttpResponse describeFailure(const std::string& job, const HttpResponse& refusal) {
    nlohmann::json body = nlohmann::json::parse(refusal.body);
    body["job"] = job;
    body["status"] = refusal.status;
    return jsonResponse(body);
}

}  // namespace

/// A job and its waiters hold each other, so those of an unfinished job would never be destroyed.
Jobs::~Jobs() {
    for (const auto& [payer, own] : byPayer_) {
        for (const JobPtr& job : own.jobs) job->waiters.clear();
    }
}

OrRefusal<Jobs::Patience> Jobs::patienceOf(const Exchange& x) {
    const std::optional<std::string> given = x.query("wait");
    if (!given) return std::nullopt;
    unsigned seconds = 0;
    const char* end = given->data() + given->size();
    const auto [stop, error] = std::from_chars(given->data(), end, seconds);
    if (error != std::errc{} || stop != end || seconds > maxWaitSeconds) {
        return refused(
            400, fmt::format("`wait` must be a number of seconds from 0 to {}", maxWaitSeconds));
    }
    return std::chrono::seconds{seconds};
}

Task<HttpResponse> Jobs::start(Handler handle, Exchange& x) {
    const TaskExecutor task = co_await thisTask;
    const OrRefusal<Patience> patience = patienceOf(x);
    if (!patience) co_return responseOf(patience.error());
    const std::string payer = x.account.payer;
    std::vector<JobPtr>& jobs = byPayer_[payer].jobs;
    if (!std::exchange(isForgetting_, true)) {
        tasks_.spawn({.name = "forgetting old jobs"}, forgetOldNowAndThen());
    }
    const auto isUnfinished = [](const JobPtr& job) { return !job->answer; };
    if (std::cmp_greater_equal(std::ranges::count_if(jobs, isUnfinished), maxWaiting)) {
        co_return refusalResponse(
            429, fmt::format("{} of your checks are waiting; let them finish first", maxWaiting));
    }

    std::unique_ptr<Exchange> own = x.detach();
    // The connection counts the body too, but only until it is answered.
    if (auto room = own->memory.resizeUnlessSmall(*patience ? x.bodyBytes : 0); !room) {
        co_return responseOf(room.error());
    }
    const JobPtr job = jobs.emplace_back(std::make_shared<Job>(Job{newId()}));
    tasks_.spawn(task.activity(), run(job, std::move(handle), std::move(own)));
    co_return co_await await(payer, job, *patience);
}

Task<HttpResponse> Jobs::show(Exchange& x) {
    const OrRefusal<Patience> patience = patienceOf(x);
    if (!patience) co_return responseOf(patience.error());
    JobPtr job;
    if (const auto own = byPayer_.find(x.account.payer); own != byPayer_.end()) {
        const auto found = std::ranges::find(own->second.jobs, x.parameters.at("job"), &Job::id);
        if (found != own->second.jobs.end()) job = *found;
    }
    if (!job) co_return refusalResponse(404, "there is no such job; it may have ended long ago");
    co_return co_await await(x.account.payer, job, patience->value_or(std::chrono::seconds{}));
}

Task<> Jobs::run(JobPtr job, Handler handle, std::unique_ptr<Exchange> x) {
    const std::string payer = x->account.payer;
    const SerialQueue::Ticket ticket = co_await byPayer_.at(payer).queue.enter();
    job->isRunning = true;
    job->answer = co_await answerSafely(handle(*x));
    if (job->isAnnounced && job->answer->status >= 400) {
        job->answer = describeFailure(job->id, *job->answer);
    }
    job->ended = loop_.now();
    x->memory.force(job->answer->body.size());
    job->answer->memory = std::make_shared<Reservation>(std::move(x->memory));
    for (const Resume& resume : job->waiters) resume();

    std::vector<JobPtr>& jobs = byPayer_.at(payer).jobs;
    if (!job->isAnnounced) std::erase(jobs, job);
    const auto isFinished = [](const JobPtr& each) { return each->answer.has_value(); };
    if (std::cmp_greater(std::ranges::count_if(jobs, isFinished), maxKeptAnswers)) {
        jobs.erase(std::ranges::find_if(jobs, isFinished));
    }
}

Task<HttpResponse> Jobs::await(std::string payer, JobPtr job, Patience patience) {
    if (!job->answer && patience != Patience::value_type::zero()) {
        std::list<Resume>::iterator waiter;
        co_await suspend([&](const Resume& resume) {
            waiter = job->waiters.insert(job->waiters.end(), resume);
            if (patience) loop_.after(*patience, resume);
        });
        job->waiters.erase(waiter);
    }
    if (!job->answer) {
        job->isAnnounced = true;
        // The grading threads forget a job before its result has been saved.
        if (job->isRunning) job->progress = std::max(job->progress, progressOf_(payer));
        co_return jsonResponse({{"job", job->id}, {"progress", job->progress}}, 202);
    }
    if (!job->isAnnounced) co_return std::move(*job->answer);
    // The answer does not change any more, so a worker may copy a large one.
    const HttpResponse& kept = *job->answer;
    co_return co_await process(kept.body.size(), [&] {
        return HttpResponse{kept.status, kept.contentType, kept.body, kept.headers};
    });
}

Task<> Jobs::forgetOldNowAndThen() {
    while (!byPayer_.empty()) {
        co_await sleepFor(std::chrono::minutes{1});
        const auto now = loop_.now();
        for (auto member = byPayer_.begin(); member != byPayer_.end();) {
            std::erase_if(member->second.jobs, [&](const JobPtr& job) {
                return job->answer && now - job->ended > answerKeptTime;
            });
            member = member->second.jobs.empty() ? byPayer_.erase(member) : std::next(member);
        }
    }
    isForgetting_ = false;
}

}  // namespace steplab
