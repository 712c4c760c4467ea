#pragma once

#include <functional>
#include <memory>
#include <string>

#include "server/labs/lab_directory.hpp"
#include "server/labs/open_connections.hpp"
#include "server/labs/throttle.hpp"
#include "server/service.hpp"

namespace steplab {

/// Who a caller is, and where.
struct IdentifiedCaller {
    Identity who;
    LabPtr lab;  ///< A member's own, or the one that the caller named. Null outside labs.
    std::string tokenHash;
};

struct Refusal {
    int status{};  ///< As HTTP counts them.
    std::string message;
};

using GateResult = tl::expected<IdentifiedCaller, Refusal>;

/// The one place that decides who a caller is, whatever the protocol.
class Gate : public std::enable_shared_from_this<Gate> {
public:
    /// In a cluster a token alone opens no lab: the load balancer has seen only the path.
    Gate(std::shared_ptr<ServiceContext> context, std::shared_ptr<StoreThread> store,
         std::shared_ptr<LabDirectory> directory, bool isInCluster);

    /// Someone with no token passes as `Role::anyone`, unless it is the local user.
    void check(const Caller& caller, std::function<void(GateResult)> reply);

    /// Counts a wrong token or join code, and gives the refusal to send.
    Refusal failedAttempt(const Caller& caller, Refusal refusal);
    std::uint64_t failedAttempts() const { return failedAttempts_; }

    /// Registers a connection, so that it is evicted when its token or its lab ends.
    Result<std::vector<OpenConnections::Registration>> registerConnection(
        const IdentifiedCaller& identified, std::function<void(std::string)> evict);

private:
    void checkMember(const Caller& caller, const std::function<void(GateResult)>& reply);
    void checkAdministrator(const Caller& caller, const std::function<void(GateResult)>& reply);
    void openNamedLab(const Caller& caller, IdentifiedCaller identified,
                      const std::function<void(GateResult)>& reply);
    tl::unexpected<Refusal> wrongToken(const Caller& caller);
    void watchAdministrators();
    void recheckAdministrators();

    std::shared_ptr<ServiceContext> context_;
    std::shared_ptr<StoreThread> store_;
    std::shared_ptr<LabDirectory> directory_;
    bool isInCluster_;
    Throttle throttle_;
    std::uint64_t failedAttempts_{};
    OpenConnections administrators_;  ///< Those who came with the token.
    bool isRecheckDue_{};
};

}  // namespace steplab
