#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "protocols/host.hpp"
#include "server/tasks/task.hpp"

namespace steplab {

/// The followers of a machine that is on show. To its debugger they are one nameless client, which
/// only counts what happens, so a step costs the same however many follow. A task then goes round
/// and tells each follower where the machine is now. One that is told late skips to the present.
class Audience final : public std::enable_shared_from_this<Audience>, private Client {
public:
    /// `onCount` is called when a follower has come or gone. The task's time counts for `payer`.
    Audience(EventLoop& loop, std::string payer, std::unique_ptr<Lease> lease,
             std::function<void()> onCount);
    ~Audience() override;
    Audience(const Audience&) = delete;
    Audience& operator=(const Audience&) = delete;

    /// Gives a read-only lease. The audience lasts for as long as any of these does, and
    /// `kept` for as long as this one.
    std::unique_ptr<Lease> admit(std::shared_ptr<void> kept);
    std::size_t size() const { return followers_.size(); }
    /// Sends every follower away. None of them is answered another request.
    void dismiss(std::string reason);

private:
    class FollowerLease;

    /// These count what has happened to the machine, or how much of that a follower has heard.
    struct Counts {
        std::uint64_t programs{};
        std::uint64_t moves{};
        std::uint64_t edits{};
        std::uint64_t outputBytes{};

        bool operator==(const Counts&) const = default;
    };
    struct Follower {
        Client* client{};
        Counts heard;
    };

    void notify(const Event& event) override;
    StopRules& rules() override { return noRules_; }
    void keepOutput(const std::string& text);

    void startRounds();
    Task<> goRound();
    bool isBehind(const Follower& follower) const { return endReason_ || follower.heard != now_; }
    /// Gives the next event that the follower has missed, and counts it as heard.
    std::optional<Event> takeMissedEvent(Follower& follower) const;
    void bringUpToDate(std::uint64_t number);

    std::string payer_;
    std::unique_ptr<Lease> lease_;
    std::function<void()> onCount_;
    StopRules noRules_;
    bool isAttached_ = true;

    Counts now_;
    std::string recentOutput_;
    std::optional<std::string> endReason_;
    std::map<std::uint64_t, Follower> followers_;
    std::uint64_t lastNumber_{};
    bool isGoingRound_{};
    bool needsRound_{};
    TaskGroup tasks_;
};

}  // namespace steplab
