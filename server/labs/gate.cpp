#include "server/labs/gate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

constexpr const char* wrongToken = "the token is wrong or revoked, or its lab was deleted";

/// Another process issues the administrator's token, so only the store can tell that it has.
constexpr std::chrono::seconds administratorRecheck{2};

bool holdsToken(const Member* member, const std::string& hash) {
    if (member == nullptr) return false;
    bool holds = false;
    for (const std::string& known : validHashesOf(*member)) holds |= isSameSecret(hash, known);
    return holds;
}

}  // namespace

bool Throttle::allowFailure(const std::string& address, EventLoop::Clock::time_point now) {
    if (now >= nextSweep_) {
        std::erase_if(recovered_, [now](const auto& entry) { return entry.second <= now; });
        nextSweep_ = now + burst * refill;
    }
    const bool hasRoom = recovered_.size() < maxAddresses || recovered_.contains(address);
    auto& recovered = recovered_.try_emplace(hasRoom ? address : "", now).first->second;
    const auto next = std::max(recovered, now) + refill;
    if (next - now > burst * refill) return false;
    recovered = next;
    return true;
}

Gate::Gate(std::shared_ptr<ServiceContext> context, std::shared_ptr<StoreThread> store,
           std::shared_ptr<LabDirectory> directory, bool isInCluster)
    : context_{std::move(context)},
      store_{std::move(store)},
      directory_{std::move(directory)},
      isInCluster_{isInCluster} {}

void Gate::check(const Caller& caller, std::function<void(GateResult)> reply) {
    if (!caller.token) {
        const Identity who = caller.isLocalUser ? Identity::administrator() : Identity{};
        return openNamedLab(caller, {.who = who}, reply);
    }
    isAdministratorToken(*caller.token) ? checkAdministrator(caller, reply)
                                        : checkMember(caller, reply);
}

void Gate::checkMember(const Caller& caller, const std::function<void(GateResult)>& reply) {
    const std::optional<TokenHolder> holder = holderOf(*caller.token);
    if (!holder) return reply(failedAttempt(caller, {401, wrongToken}));
    if (caller.lab && *caller.lab != holder->lab) {
        return reply(failedAttempt(caller, {403, "this token is for another lab"}));
    }
    if (!caller.lab && isInCluster_) {
        return reply(refused(403, "this token works only under /api/labs/" + holder->lab));
    }
    directory_->open(holder->lab, [this, caller, holder, reply](const Result<LabPtr>& lab) {
        if (!lab) return reply(refused(503, lab.error().message));
        const std::string hash = digest(*caller.token);
        const Member* member = *lab ? (*lab)->findMember(holder->member) : nullptr;
        if (!holdsToken(member, hash)) return reply(failedAttempt(caller, {401, wrongToken}));
        reply(IdentifiedCaller{member->identity(), *lab, hash});
    });
}

void Gate::checkAdministrator(const Caller& caller, const std::function<void(GateResult)>& reply) {
    store_->run<std::string>(readAdministratorHash, [this, caller, reply](auto known) {
        if (!known) return reply(refused(503, known.error().message));
        const std::string hash = digest(*caller.token);
        if (!isSameSecret(hash, *known)) return reply(failedAttempt(caller, {401, wrongToken}));
        openNamedLab(caller, {.who = Identity::administrator(), .tokenHash = hash}, reply);
    });
}

void Gate::openNamedLab(const Caller& caller, IdentifiedCaller identified,
                        const std::function<void(GateResult)>& reply) {
    if (!caller.lab) return reply(std::move(identified));
    directory_->open(*caller.lab, [identified, reply](const Result<LabPtr>& lab) {
        if (!lab) return reply(refused(503, lab.error().message));
        if (!*lab) return reply(refused(404, "there is no such lab; it may have been deleted"));
        reply(IdentifiedCaller{identified.who, *lab, identified.tokenHash});
    });
}

tl::unexpected<Refusal> Gate::failedAttempt(const Caller& caller, Refusal refusal) {
    ++failedAttempts_;
    if (!throttle_.allowFailure(caller.address, context_->now())) {
        return refused(429, "too many attempts from your address have failed, and so did this one");
    }
    log::info(fmt::format("refused {}: {}", caller.address, refusal.message));
    return tl::unexpected{std::move(refusal)};
}

Result<std::vector<OpenConnections::Registration>> Gate::registerConnection(
    const IdentifiedCaller& identified, std::function<void(std::string)> evict) {
    const bool isAdministrator = identified.who.role == Role::administrator;
    const OpenConnections::Connection connection{identified.tokenHash, std::move(evict)};
    std::vector<OpenConnections::Registration> registrations;
    if (identified.lab) {
        const std::uint64_t quota = context_->quotas.connectionsPerMember;
        if (!isAdministrator && identified.lab->connections().count(identified.who.id) >= quota) {
            return fail(
                fmt::format("you have used your quota of {} connections: close one", quota));
        }
        registrations.push_back(identified.lab->connections().add(identified.who.id, connection));
    }
    if (isAdministrator && !identified.tokenHash.empty()) {
        registrations.push_back(administrators_.add(identified.who.id, connection));
        watchAdministrators();
    }
    return registrations;
}

void Gate::watchAdministrators() {
    if (administrators_.count(Identity::administrator().id) == 0) return;
    if (std::exchange(isRecheckDue_, true)) return;
    context_->after(administratorRecheck, ifAlive(weak_from_this(), &Gate::recheckAdministrators));
}

void Gate::recheckAdministrators() {
    store_->run<std::string>(readAdministratorHash, [this](const Result<std::string>& known) {
        if (known) {
            administrators_.evict(Identity::administrator().id, {*known},
                                  "The administrator's token has been replaced.");
        }
        isRecheckDue_ = false;
        watchAdministrators();
    });
}

}  // namespace steplab
