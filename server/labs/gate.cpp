#include "server/labs/gate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

Refusal wrongToken() {
    return {401, "the token is wrong or revoked", "revoked"};
}

/// Says why a lab does not let a token in. `lab` is null if it is gone.
Refusal deadToken(const Lab* lab, const std::string& member) {
    if (lab == nullptr) return {401, "the lab has been deleted, or the token is wrong", "deleted"};
    if (lab->findMember(member) != nullptr) return wrongToken();
    return {401, "you have been removed from the lab, or the token is wrong", "removed"};
}

/// Another process issues the administrator's token, so only the store can tell that it has.
constexpr std::chrono::seconds administratorRecheck{2};
/// If the store has not answered by then, the token that it last gave still counts.
constexpr std::chrono::seconds administratorPatience{2};

constexpr std::string_view otherLab = "this token is for another lab";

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
           std::shared_ptr<LabDirectory> directory, bool isInCluster, std::string administratorHash)
    : context_{std::move(context)},
      store_{std::move(store)},
      directory_{std::move(directory)},
      isInCluster_{isInCluster},
      administratorHash_{std::move(administratorHash)},
      rereads_{context_->loop},
      tasks_{context_->loop} {}

Task<OrRefusal<IdentifiedCaller>> Gate::check(Caller caller) {
    OrRefusal<IdentifiedCaller> identified = co_await identify(caller);
    if (identified) co_return identified;
    const Refusal& refusal = identified.error();
    const bool isGuess = !refusal.reason.empty() || refusal.message == otherLab;
    co_return refused(isGuess ? failedAttempt(caller, refusal) : refusal);
}

Task<Account> Gate::findAccount(Caller caller) {
    const OrRefusal<IdentifiedCaller> identified = co_await identify(std::move(caller));
    co_return identified ? identified->account : context_->accounts.ofVisitors();
}

Task<OrRefusal<IdentifiedCaller>> Gate::identify(Caller caller) {
    if (caller.token && !isAdministratorToken(*caller.token)) {
        co_return co_await identifyMember(caller);
    }
    IdentifiedCaller identified;
    if (caller.token) {
        identified.tokenHash = digest(*caller.token);
        const OrRefusal<> known = co_await checkAdministrator(identified.tokenHash);
        if (!known) co_return refused(known.error());
    }
    if (caller.lab) {
        const OrRefusal<LabPtr> lab = co_await directory_->open(*caller.lab);
        if (!lab) co_return refused(lab.error());
        if (!*lab) co_return refused(404, "there is no such lab; it may have been deleted");
        identified.lab = *lab;
    }
    identified.account = context_->accounts.ofVisitors();
    if (caller.token || caller.isLocalUser) {
        identified.who = Identity::administrator();
        identified.account = context_->accounts.of(caller.lab.value_or(""), identified.who.id);
    }
    co_return identified;
}

Task<OrRefusal<IdentifiedCaller>> Gate::identifyMember(const Caller& caller) {
    const std::optional<TokenHolder> holder = holderOf(*caller.token);
    if (!holder) co_return refused(wrongToken());
    if (caller.lab && *caller.lab != holder->lab) co_return refused(403, std::string{otherLab});
    if (!caller.lab && isInCluster_) {
        co_return refused(403, "this token works only under /api/labs/" + holder->lab);
    }
    const OrRefusal<LabPtr> lab = co_await directory_->open(holder->lab);
    if (!lab) co_return refused(lab.error());
    if (!*lab) co_return refused(deadToken(nullptr, holder->member));
    const std::string hash = digest(*caller.token);
    const bool isAdmitted = co_await (*lab)->admits(holder->member, hash);
    if (!isAdmitted) co_return refused(deadToken(lab->get(), holder->member));
    co_return IdentifiedCaller{(*lab)->findMember(holder->member)->identity(), *lab, hash,
                               context_->accounts.of(holder->lab, holder->member)};
}

Task<OrRefusal<>> Gate::checkAdministrator(const std::string& hash) {
    // Those who bring one token share a read, so that a store which hangs gets few of them.
    const auto reread = co_await tasks_.runWithin(administratorPatience,
                                                  rereads_.get(hash, rereadAdministratorHash()));
    if (isSameSecret(hash, administratorHash_)) co_return OrRefusal<>{};
    // The token may be a new one that only the store knows.
    co_return reread.value_or(refused(503, "the server's store does not answer"))
        .and_then([]() -> OrRefusal<> { return refused(wrongToken()); });
}

Task<OrRefusal<>> Gate::rereadAdministratorHash() {
    const OrRefusal<std::string> known = co_await store_->run(readAdministratorHash);
    if (!known) co_return refused(known.error());
    administratorHash_ = *known;
    administrators_.evict(Identity::administrator().id, {*known},
                          "The administrator's token has been replaced.");
    co_return OrRefusal<>{};
}

/// The lab is held weakly, since its own tasks may keep the check.
RightsCheck Gate::rightsOf(const IdentifiedCaller& identified) {
    if (identified.tokenHash.empty()) return {};
    return RightsCheck{std::bind_front(confirm, shared_from_this(), std::weak_ptr{identified.lab},
                                       identified.who, identified.tokenHash)};
}

Task<OrRefusal<>> Gate::confirm(std::shared_ptr<Gate> gate, std::weak_ptr<Lab> lab, Identity who,
                                std::string tokenHash) {
    if (who.role == Role::administrator) {
        if (!isSameSecret(tokenHash, gate->administratorHash_)) co_return refused(wrongToken());
        co_return OrRefusal<>{};
    }
    const LabPtr held = lab.lock();
    // A lab that has only moved is gone from here too, and the next request finds out which it is.
    if (!held) co_return refused(503, "the lab has moved to another server, or was deleted");
    const bool isAdmitted = co_await held->admits(who.id, tokenHash);
    if (!isAdmitted) co_return refused(deadToken(held.get(), who.id));
    co_return OrRefusal<>{};
}

Refusal Gate::failedAttempt(const Caller& caller, Refusal refusal) {
    ++failedAttempts_;
    if (!throttle_.allowFailure(caller.address, context_->loop.now())) {
        return {429, "too many attempts from your address have failed, and so did this one",
                std::move(refusal.reason)};
    }
    log::info(fmt::format("refused {}: {}", caller.address, refusal.message));
    return refusal;
}

OrRefusal<Gate::Registration> Gate::registerConnection(const IdentifiedCaller& identified,
                                                       std::function<void(std::string)> evict) {
    Registration registration{identified.lab, Reservation{identified.account.connections}};
    if (auto place = registration.place.resize(1); !place) return refused(place.error());
    const OpenConnections::Connection connection{identified.tokenHash, std::move(evict)};
    if (identified.lab) {
        registration.entries.push_back(
            identified.lab->connections().add(identified.who.id, connection));
    }
    if (identified.who.role == Role::administrator && !identified.tokenHash.empty()) {
        registration.entries.push_back(administrators_.add(identified.who.id, connection));
        if (!std::exchange(isWatching_, true)) {
            tasks_.spawn({.name = "checking the administrator's token"}, watchAdministrators());
        }
    }
    return registration;
}

Task<> Gate::watchAdministrators() {
    while (administrators_.count(Identity::administrator().id) != 0) {
        co_await sleepFor(administratorRecheck);
        static_cast<void>(co_await rereadAdministratorHash());
    }
    isWatching_ = false;
}

}  // namespace steplab
