#include "server/labs/gate.hpp"

#include <fmt/format.h>

#include <utility>

#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

/// Another process issues the administrator's token, so only the store can tell that it has.
constexpr std::chrono::seconds administratorRecheck{2};

tl::unexpected<Refusal> refused(int status, std::string message) {
    return tl::unexpected{Refusal{status, std::move(message)}};
}

bool holdsToken(const Member* member, const std::string& hash) {
    if (member == nullptr) return false;
    bool holds = false;
    for (const std::string& known : validHashesOf(*member)) holds |= isSameSecret(hash, known);
    return holds;
}

}  // namespace

Gate::Gate(std::shared_ptr<Runtime> runtime, std::shared_ptr<Store> store,
           std::shared_ptr<Directory> directory, bool isInCluster)
    : runtime_{std::move(runtime)},
      store_{std::move(store)},
      directory_{std::move(directory)},
      isInCluster_{isInCluster} {}

void Gate::check(const Caller& caller, std::function<void(Verdict)> reply) {
    if (!caller.token) {
        const Identity who = caller.isLocalUser ? Identity::administrator() : Identity{};
        return intoNamedLab(caller, {.who = who}, reply);
    }
    isAdministratorToken(*caller.token) ? checkAdministrator(caller, reply)
                                        : checkMember(caller, reply);
}

void Gate::checkMember(const Caller& caller, const std::function<void(Verdict)>& reply) {
    const std::optional<TokenHolder> holder = holderOf(*caller.token);
    if (!holder) return reply(wrongToken(caller));
    if (caller.lab && *caller.lab != holder->lab) {
        return reply(tl::unexpected{failedAttempt(caller, {403, "this token is for another lab"})});
    }
    if (!caller.lab && isInCluster_) {
        return reply(refused(403, "this token works only under /api/labs/" + holder->lab));
    }
    directory_->open(holder->lab, [this, caller, holder, reply](const Result<LabPtr>& lab) {
        if (!lab) return reply(refused(503, lab.error().message));
        const std::string hash = digest(*caller.token);
        const Member* member = *lab ? (*lab)->findMember(holder->member) : nullptr;
        if (!holdsToken(member, hash)) return reply(wrongToken(caller));
        reply(Pass{member->identity(), *lab, hash});
    });
}

void Gate::checkAdministrator(const Caller& caller, const std::function<void(Verdict)>& reply) {
    store_->run<std::string>(readAdministratorHash, [this, caller, reply](auto known) {
        if (!known) return reply(refused(503, known.error().message));
        const std::string hash = digest(*caller.token);
        if (!isSameSecret(hash, *known)) return reply(wrongToken(caller));
        intoNamedLab(caller, {.who = Identity::administrator(), .tokenHash = hash}, reply);
    });
}

void Gate::intoNamedLab(const Caller& caller, Pass pass,
                        const std::function<void(Verdict)>& reply) {
    if (!caller.lab) return reply(std::move(pass));
    directory_->open(*caller.lab, [pass, reply](const Result<LabPtr>& lab) {
        if (!lab) return reply(refused(503, lab.error().message));
        if (!*lab) return reply(refused(404, "there is no such lab; it may have been deleted"));
        reply(Pass{pass.who, *lab, pass.tokenHash});
    });
}

tl::unexpected<Refusal> Gate::wrongToken(const Caller& caller) {
    return tl::unexpected{
        failedAttempt(caller, {401, "the token is wrong or revoked, or its lab was deleted"})};
}

Refusal Gate::failedAttempt(const Caller& caller, Refusal refusal) {
    ++failedAttempts_;
    if (!throttle_.allowFailure(caller.address, runtime_->now())) {
        return {429, "too many attempts from your address have failed, and so did this one"};
    }
    log::info(fmt::format("refused {}: {}", caller.address, refusal.message));
    return refusal;
}

Result<std::vector<Presence::Ticket>> Gate::enter(const Pass& pass,
                                                  std::function<void(std::string)> evict) {
    const bool isAdministrator = pass.who.role == Role::administrator;
    const Presence::Connection connection{pass.tokenHash, std::move(evict)};
    std::vector<Presence::Ticket> tickets;
    if (pass.lab) {
        const std::uint64_t quota = runtime_->quotas.connectionsPerMember;
        if (!isAdministrator && pass.lab->presence().count(pass.who.id) >= quota) {
            return fail(
                fmt::format("you have used your quota of {} connections: close one", quota));
        }
        tickets.push_back(pass.lab->presence().enter(pass.who.id, connection));
    }
    if (isAdministrator && !pass.tokenHash.empty()) {
        tickets.push_back(administrators_.enter(pass.who.id, connection));
        watchAdministrators();
    }
    return tickets;
}

void Gate::watchAdministrators() {
    if (administrators_.count(Identity::administrator().id) == 0) return;
    if (std::exchange(isRecheckDue_, true)) return;
    runtime_->after(administratorRecheck, ifAlive(weak_from_this(), &Gate::recheckAdministrators));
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
