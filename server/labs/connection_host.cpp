#include "server/labs/connection_host.hpp"

#include <utility>

#include "core/text/ascii.hpp"
#include "server/files.hpp"
#include "server/host/memory_host.hpp"
#include "server/host/names.hpp"
#include "server/labs/access.hpp"

namespace steplab {

ConnectionHost::ConnectionHost(std::shared_ptr<Gate> gate,
                               std::shared_ptr<MachineSet> machinesOutsideLabs, Caller caller,
                               std::function<void(std::string)> evict)
    : gate_{std::move(gate)},
      machinesOutsideLabs_{std::move(machinesOutsideLabs)},
      caller_{std::move(caller)},
      link_{std::make_shared<Link>(Link{std::move(evict)})} {}

Result<> ConnectionHost::actAs(IdentifiedCaller identified) {
    if (!registered_.contains(identified.tokenHash)) {
        auto registrations = gate_->registerConnection(identified, evictor());
        if (!registrations) return fail(registrations.error());
        registered_[identified.tokenHash] = {identified.lab, std::move(*registrations)};
    }
    identified_ = std::move(identified);
    link_->hasLoggedIn = true;
    return {};
}

void ConnectionHost::expectLogin(EventLoop& loop) {
    loop.after(loginTime, [weak = std::weak_ptr{link_}, evict = evictor()] {
        if (const auto link = weak.lock(); link && !link->hasLoggedIn) evict("No token was given.");
    });
}

void ConnectionHost::login(std::string token, Reply<> reply) {
    identified_ = {};
    caller_.token = trimmed(token);
    gate_->check(caller_, [this, link = std::weak_ptr{link_}, reply](GateResult result) {
        if (link.expired()) return;
        reply(result ? actAs(std::move(*result)) : fail(result.error().message));
    });
}

Result<std::string> ConnectionHost::readFile(const std::string& path) {
    return mayReadFiles() ? readWholeFile(path) : fail(noFilesMessage);
}

std::string ConnectionHost::realPath(const std::string& path) {
    return mayReadFiles() ? canonicalPath(path) : path;
}

void ConnectionHost::list(Reply<std::vector<MachineSummary>> reply) {
    reply(machines().map([this](const MachineSet* set) {
        std::vector<MachineSummary> summaries;
        for (const MachinePtr& machine : visibleMachines(identified_.who, *set)) {
            summaries.push_back(machine->summary());
        }
        return summaries;
    }));
}

void ConnectionHost::open(std::string machine, Reply<std::unique_ptr<Lease>> reply) {
    leaseTo(std::move(reply))(machines().and_then(
        [&](const MachineSet* set) { return chooseMachine(identified_.who, *set, machine); }));
}

void ConnectionHost::launch(std::string name, Machine machine,
                            Reply<std::unique_ptr<Lease>> reply) {
    const Result<MachineSet*> set = machines();
    if (!set) return reply(fail(set.error()));
    const Result<std::string> cleaned = cleanLaunchName(name);
    if (!cleaned) return reply(fail(cleaned.error()));
    (*set)->launch({identified_.who.id, identified_.who.name}, *cleaned, std::move(machine),
                   leaseTo(std::move(reply)));
}

void ConnectionHost::launchFailed(const std::string& name, const Assembly& assembly) {
    const Result<MachineSet*> set = machines();
    const Result<std::string> cleaned = cleanName(name);
    const std::string& source = assembly.program.source;
    if (!set || !cleaned || source.empty() || !(*set)->checkSize(source)) return;

    if (const MachinePtr named = (*set)->findNamed(identified_.who.id, *cleaned)) {
        named->noteProblem(DraftText::of(assembly, source).problem);
    } else if (identified_.lab && (*set)->checkRoomFor(identified_.who.id)) {
        (*set)->create({identified_.who.id, identified_.who.name}, *cleaned,
                       DaemonMachine::Lifetime::stored, std::nullopt,
                       DraftText::of(assembly, source), [](const auto&) {});
    }
}

Result<MachineSet*> ConnectionHost::machines() const {
    if (link_->isEvicted) return fail("this connection is being closed");
    if (identified_.who.role == Role::anyone) {
        return fail("a token is needed: give `token` in DAP, or `monitor login TOKEN` in gdb");
    }
    return identified_.lab ? &identified_.lab->machines() : machinesOutsideLabs_.get();
}

std::function<void(std::string)> ConnectionHost::evictor() const {
    return [weak = std::weak_ptr{link_}](std::string reason) {
        const auto link = weak.lock();
        if (link && !std::exchange(link->isEvicted, true)) link->evict(std::move(reason));
    };
}

/// The lease is taken even if the host has gone, because a launched machine ends only when a lease
/// on it does.
Reply<MachinePtr> ConnectionHost::leaseTo(Reply<std::unique_ptr<Lease>> reply) const {
    const auto deliver = [weak = std::weak_ptr{link_},
                          reply](Result<std::unique_ptr<Lease>> lease) {
        const auto link = weak.lock();
        if (link && !link->isEvicted) reply(std::move(lease));
    };
    return [who = identified_.who, deliver](const Result<MachinePtr>& machine) {
        if (!machine) return deliver(fail(machine.error()));
        (*machine)->wakeAndLease(owns(who, **machine), deliver);
    };
}

}  // namespace steplab
