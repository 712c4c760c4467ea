#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "server/event_loop.hpp"
#include "server/labs/lab_directory.hpp"
#include "server/labs/open_connections.hpp"
#include "server/service.hpp"

namespace steplab {

/// What the gate has found out about a caller.
struct IdentifiedCaller {
    Identity who;
    LabPtr lab;  ///< It is a member's own, or the one that the caller named, or null.
    std::string tokenHash;
};

struct Refusal {
    int status{};  ///< It is an HTTP status, whatever the protocol.
    std::string message;
};

inline tl::unexpected<Refusal> refused(int status, std::string message) {
    return tl::unexpected{Refusal{status, std::move(message)}};
}

using GateResult = tl::expected<IdentifiedCaller, Refusal>;

/// Counts the failed attempts of each address. It never stands in the way of a right token or code,
/// since a whole class may share one address with whoever is guessing.
class Throttle {
public:
    /// This allows a few typing mistakes each to the students who join in the same minute.
    static constexpr int burst = 20;
    static constexpr std::chrono::seconds refill{3};
    /// These take a few megabytes. Any further addresses share one allowance.
    static constexpr std::size_t maxAddresses = 50'000;

    /// Counts a failure, and returns false if the address has failed too often.
    bool allowFailure(const std::string& address, EventLoop::Clock::time_point now);

private:
    /// This holds the time at which each address has its whole allowance back.
    std::map<std::string, EventLoop::Clock::time_point> recovered_;
    EventLoop::Clock::time_point nextSweep_;
};

/// The one place that decides who a caller is, whatever the protocol.
class Gate : public std::enable_shared_from_this<Gate> {
public:
    /// In a cluster a token alone opens no lab: the load balancer has seen only the path.
    Gate(std::shared_ptr<ServiceContext> context, std::shared_ptr<StoreThread> store,
         std::shared_ptr<LabDirectory> directory, bool isInCluster);

    /// Someone with no token passes as `Role::anyone`, unless it is the local user.
    void check(const Caller& caller, std::function<void(GateResult)> reply);

    /// Counts a wrong token or join code, and gives the refusal to send.
    tl::unexpected<Refusal> failedAttempt(const Caller& caller, Refusal refusal);
    std::uint64_t failedAttempts() const { return failedAttempts_; }

    /// Registers a connection, so that it is evicted when its token or its lab ends.
    Result<std::vector<OpenConnections::Registration>> registerConnection(
        const IdentifiedCaller& identified, std::function<void(std::string)> evict);

private:
    void checkMember(const Caller& caller, const std::function<void(GateResult)>& reply);
    void checkAdministrator(const Caller& caller, const std::function<void(GateResult)>& reply);
    void openNamedLab(const Caller& caller, IdentifiedCaller identified,
                      const std::function<void(GateResult)>& reply);
    void watchAdministrators();
    void recheckAdministrators();

    std::shared_ptr<ServiceContext> context_;
    std::shared_ptr<StoreThread> store_;
    std::shared_ptr<LabDirectory> directory_;
    bool isInCluster_;
    Throttle throttle_;
    std::uint64_t failedAttempts_{};
    OpenConnections administrators_;  ///< It leaves out the local user, who has no token.
    bool isRecheckDue_{};
};

}  // namespace steplab
