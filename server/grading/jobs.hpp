#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/api/routes.hpp"
#include "server/tasks/serial_queue.hpp"

namespace steplab {

/// A *job* is a request that may take longer than a proxy waits. One member's jobs run one after
/// another. A caller who gives `?wait=SECONDS` is told the job's id if it takes longer than that,
/// and asks for its answer later.
class Jobs {
public:
    /// This is enough for an impatient second click.
    static constexpr std::size_t maxWaiting = 4;

    /// `progressOf` says how far a payer's running job has come, from 0 to 1.
    Jobs(EventLoop& loop, std::function<double(const std::string& payer)> progressOf)
        : loop_{loop}, progressOf_{std::move(progressOf)}, tasks_{loop} {}
    ~Jobs();

    /// Moves the request into a job, which goes on whether or not its caller waits.
    Task<HttpResponse> start(Handler handle, Exchange& x);
    /// Answers for the job in the path.
    Task<HttpResponse> show(Exchange& x);

private:
    struct Job {
        std::string id;
        bool isRunning{};
        bool isAnnounced{};  ///< Its caller has its id, so its answer must be kept.
        double progress{};   ///< This is the most that its caller has been told.
        std::optional<HttpResponse> answer;
        EventLoop::Clock::time_point ended;
        std::list<Resume> waiters;
    };
    using JobPtr = std::shared_ptr<Job>;
    struct MemberJobs {
        SerialQueue queue;
        std::vector<JobPtr> jobs;  ///< The oldest comes first.
    };
    using Patience = std::optional<EventLoop::Clock::duration>;

    static OrRefusal<Patience> patienceOf(const Exchange& x);
    Task<> run(JobPtr job, Handler handle, std::unique_ptr<Exchange> x);
    Task<HttpResponse> await(std::string payer, JobPtr job, Patience patience);
    Task<> forgetOldNowAndThen();

    EventLoop& loop_;
    std::function<double(const std::string&)> progressOf_;
    std::map<std::string, MemberJobs> byPayer_;
    bool isForgetting_{};
    TaskGroup tasks_;
};

}  // namespace steplab
