#include "server/labs/connection_host.hpp"

#include <filesystem>
#include <utility>

#include "core/text/ascii.hpp"
#include "server/files.hpp"
#include "server/labs/access.hpp"
#include "server/labs/names.hpp"

namespace steplab {

ConnectionHost::ConnectionHost(std::shared_ptr<Gate> gate,
                               std::shared_ptr<MachineSet> localMachines, Caller caller,
                               std::function<void(std::string)> evict)
    : gate_{std::move(gate)},
      localMachines_{std::move(localMachines)},
      caller_{std::move(caller)},
      line_{std::make_shared<Line>(Line{std::move(evict)})} {}

Result<> ConnectionHost::adopt(Pass pass) {
    if (!entered_.contains(pass.tokenHash)) {
        auto tickets = gate_->enter(pass, evictor());
        if (!tickets) return fail(tickets.error());
        entered_[pass.tokenHash] = {pass.lab, std::move(*tickets)};
    }
    pass_ = std::move(pass);
    line_->hasLoggedIn = true;
    return {};
}

void ConnectionHost::expectLogin(EventLoop& loop) {
    loop.after(loginTime, [weak = std::weak_ptr{line_}, evict = evictor()] {
        if (const auto line = weak.lock(); line && !line->hasLoggedIn) evict("No token was given.");
    });
}

void ConnectionHost::login(std::string token, Reply<> reply) {
    pass_ = {};
    caller_.token = trimmed(token);
    gate_->check(caller_, [this, line = std::weak_ptr{line_}, reply](Verdict verdict) {
        if (line.expired()) return;
        reply(verdict ? adopt(std::move(*verdict)) : fail(verdict.error().message));
    });
}

Result<std::string> ConnectionHost::readFile(const std::string& path) {
    if (!mayReadFiles()) {
        return fail("this server opens no files for you: send the program's text as `source`");
    }
    return readWholeFile(path);
}

std::string ConnectionHost::realPath(const std::string& path) {
    if (!mayReadFiles()) return path;
    std::error_code error;
    const std::filesystem::path real = std::filesystem::canonical(path, error);
    return error ? path : real.string();
}

void ConnectionHost::list(Reply<std::vector<MachineSummary>> reply) {
    reply(machines().map([this](const MachineSet* set) {
        std::vector<MachineSummary> summaries;
        for (const MachinePtr& machine : visibleMachines(pass_.who, *set)) {
            summaries.push_back(machine->summary());
        }
        return summaries;
    }));
}

void ConnectionHost::open(std::string machine, Reply<std::unique_ptr<Lease>> reply) {
    leaseTo(std::move(reply))(machines().and_then(
        [&](const MachineSet* set) { return chooseMachine(pass_.who, *set, machine); }));
}

void ConnectionHost::launch(std::string name, Machine machine,
                            Reply<std::unique_ptr<Lease>> reply) {
    const Result<MachineSet*> set = machines();
    if (!set) return reply(fail(set.error()));
    const Result<std::string> cleaned = cleanName(name);
    if (!cleaned) return reply(fail("the machine cannot be named: " + cleaned.error().message));
    (*set)->launch({pass_.who.id, pass_.who.name}, *cleaned, std::move(machine),
                   leaseTo(std::move(reply)));
}

void ConnectionHost::launchFailed(const std::string& name, const Assembly& assembly) {
    const Result<MachineSet*> set = machines();
    const Result<std::string> cleaned = cleanName(name);
    const std::string& source = assembly.program.source;
    if (!set || !cleaned || source.empty() || !(*set)->checkSize(source)) return;

    if (const MachinePtr named = (*set)->findNamed(pass_.who.id, *cleaned)) {
        named->noteProblem(DraftText::of(assembly, source).problem);
    } else if (pass_.lab && (*set)->checkRoomFor(pass_.who.id)) {
        (*set)->create({pass_.who.id, pass_.who.name}, *cleaned, HostedMachine::Lifetime::stored,
                       std::nullopt, DraftText::of(assembly, source), [](const auto&) {});
    }
}

Result<MachineSet*> ConnectionHost::machines() const {
    if (line_->isEvicted) return fail("this connection is being closed");
    if (pass_.who.role == Role::anyone) {
        return fail("a token is needed: give `token` in DAP, or `monitor login TOKEN` in gdb");
    }
    return pass_.lab ? &pass_.lab->machines() : localMachines_.get();
}

std::function<void(std::string)> ConnectionHost::evictor() const {
    return [weak = std::weak_ptr{line_}](std::string reason) {
        const auto line = weak.lock();
        if (line && !std::exchange(line->isEvicted, true)) line->evict(std::move(reason));
    };
}

/// The lease is taken even for a host that has gone, as its end is what ends a launched machine.
Reply<MachinePtr> ConnectionHost::leaseTo(Reply<std::unique_ptr<Lease>> reply) const {
    const auto deliver = [weak = std::weak_ptr{line_},
                          reply](Result<std::unique_ptr<Lease>> lease) {
        const auto line = weak.lock();
        if (line && !line->isEvicted) reply(std::move(lease));
    };
    return [who = pass_.who, deliver](const Result<MachinePtr>& machine) {
        if (!machine) return deliver(fail(machine.error()));
        (*machine)->lease(owns(who, **machine), deliver);
    };
}

}  // namespace steplab
