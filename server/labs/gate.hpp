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
    Account account;

    /// A connection may last through a change of its member's name.
    Owner owner() const { return {who.id, lab ? lab->currentName({who.id, who.name}) : who.name}; }
};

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
    /// A debugger's connection counts, and can be evicted, for as long as this is kept.
    struct Registration {
        LabPtr lab;
        Reservation place;
        std::vector<OpenConnections::Registration> entries;
    };

    /// In a cluster a token alone opens no lab: the load balancer has seen only the path.
    Gate(std::shared_ptr<ServiceContext> context, std::shared_ptr<StoreThread> store,
         std::shared_ptr<LabDirectory> directory, bool isInCluster, std::string administratorHash);

    /// Someone with no token passes as `Role::anyone`, unless it is the local user.
    Task<OrRefusal<IdentifiedCaller>> check(Caller caller);
    /// Gives the account of whoever `check` would let in, or else the visitors'.
    Task<Account> findAccount(Caller caller);
    RightsCheck rightsOf(const IdentifiedCaller& identified);

    /// Counts a wrong token or join code, and gives the refusal to send.
    Refusal failedAttempt(const Caller& caller, Refusal refusal);
    std::uint64_t failedAttempts() const { return failedAttempts_; }

    /// `evict` is called when the connection's token or its lab ends.
    OrRefusal<Registration> registerConnection(const IdentifiedCaller& identified,
                                               std::function<void(std::string)> evict);

private:
    Task<OrRefusal<IdentifiedCaller>> identify(Caller caller);
    Task<OrRefusal<IdentifiedCaller>> identifyMember(const Caller& caller);
    Task<OrRefusal<>> checkAdministrator(const std::string& hash);
    Task<OrRefusal<>> rereadAdministratorHash();
    Task<> watchAdministrators();
    static Task<OrRefusal<>> confirm(std::shared_ptr<Gate> gate, std::weak_ptr<Lab> lab,
                                     Identity who, std::string tokenHash);

    std::shared_ptr<ServiceContext> context_;
    std::shared_ptr<StoreThread> store_;
    std::shared_ptr<LabDirectory> directory_;
    bool isInCluster_;
    Throttle throttle_;
    std::uint64_t failedAttempts_{};
    std::string administratorHash_;   ///< It is as the store last gave it.
    OpenConnections administrators_;  ///< It leaves out the local user, who has no token.
    bool isWatching_{};
    SharedLoad<OrRefusal<>> rereads_;
    TaskGroup tasks_;
};

}  // namespace steplab
