#include "clients/cli/remote/job.hpp"

#include <fmt/core.h>

#include <chrono>
#include <nlohmann/json.hpp>
#include <thread>

#include "clients/cli/remote/api_client.hpp"
#include "server/net/url.hpp"

namespace steplab::cli {
namespace {

/// Progress is reported this often, and work that ends sooner reports none.
constexpr std::chrono::seconds pollInterval{1};
/// A job goes on while the network is away, so a poll that fails is tried again.
constexpr int maxFailedPolls = 10;

std::string waitingTarget(const Remote& remote, const std::string& route) {
    return fmt::format("{}{}?wait={}", remote.apiPath(), route, pollInterval.count());
}

Result<nlohmann::json> pollJob(const Remote& remote, const std::string& job) {
    const std::string target = waitingTarget(remote, "/jobs/" + percentEncode(job));
    for (int attempt = 1;; ++attempt) {
        ApiAnswer answer = requestAnswer(remote, "GET", target);
        if (answer.status == 404) {
            return fail(
                "the daemon lost track of this work, probably because it was restarted; try again");
        }
        const bool mayPass = answer.status == 0 || answer.status == 429 || answer.status >= 500;
        if (!mayPass || attempt == maxFailedPolls) return parseAnswer(remote, answer.body);
        std::this_thread::sleep_for(pollInterval);
    }
}

}  // namespace

Result<nlohmann::json> runJob(const Remote& remote, const std::string& route, std::string body,
                              const std::function<void(double)>& onProgress) {
    auto answer = requestJson(remote, "POST", waitingTarget(remote, route), std::move(body));
    while (answer && answer->contains("job")) {
        if (answer->contains("error")) return fail(answer->value("error", ""));
        onProgress(answer->value("progress", 0.0));
        answer = pollJob(remote, shownField(*answer, "job"));
    }
    return answer;
}

}  // namespace steplab::cli
