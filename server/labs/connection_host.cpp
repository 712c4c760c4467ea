#include "server/labs/connection_host.hpp"

#include <utility>

#include "core/text/ascii.hpp"
#include "server/classroom/presentation.hpp"
#include "server/files.hpp"
#include "server/host/memory_host.hpp"
#include "server/host/names.hpp"
#include "server/labs/access.hpp"

namespace steplab {
namespace {

/// A store that hangs keeps a program's error from its student for no longer than this.
constexpr std::chrono::seconds failedLaunchPatience{1};

/// The lease is taken even if the connection has gone, because a launched machine ends only when a
/// lease on it does.
Task<OrRefusal<std::unique_ptr<Lease>>> launchAndLease(MachineSet& machines, Owner owner,
                                                       std::string name, NewMachine machine,
                                                       RightsCheck rights) {
    const auto launched = co_await machines.launch(owner, name, std::move(machine), rights);
    if (!launched) co_return refused(launched.error());
    co_return co_await (*launched)->wakeAndLease(true);
}

/// Shows the staff a text that does not assemble.
Task<OrRefusal<>> noteFailedLaunch(MachineSet& machines, Owner owner, std::string name,
                                   DraftText text, Reservation /*memory*/, RightsCheck rights) {
    if (const MachinePtr named = machines.findNamed(owner.id, name)) {
        co_return co_await named->noteProblem(text.problem, rights);
    }
    if (machines.store().labEpoch().lab.empty()) co_return OrRefusal<>{};
    const MachineInfo info{.name = name, .owner = owner};
    const auto created = co_await machines.create(info, nullptr, std::move(text), rights);
    co_return created.map([](const MachinePtr& /*machine*/) {});
}

}  // namespace

ConnectionHost::ConnectionHost(std::shared_ptr<ServiceContext> context, std::shared_ptr<Gate> gate,
                               std::shared_ptr<LabDirectory> directory, Caller caller,
                               std::function<void(std::string)> evict)
    : context_{std::move(context)},
      gate_{std::move(gate)},
      directory_{std::move(directory)},
      caller_{std::move(caller)},
      account_{std::make_shared<Account>(context_->accounts.ofVisitors())},
      evict_{std::move(evict)},
      tasks_{context_->loop} {}

ConnectionHost::~ConnectionHost() {
    for (const auto& [tokenHash, registration] : registered_) {
        if (registration.lab) registration.lab->noteClassChange();
    }
}

template <class T>
void ConnectionHost::answer(const char* name, Task<OrRefusal<T>> request, Reply<T> reply) {
    if (!evict_) return reply(fail("this connection is being closed"));
    tasks_.spawn({account_->payer, name}, refusingOnException(std::move(request)),
                 [reply](OrRefusal<T> result) { reply(withoutStatus(std::move(result))); });
}

OrRefusal<> ConnectionHost::actAs(IdentifiedCaller identified) {
    if (!registered_.contains(identified.tokenHash)) {
        // The registration ends with this host, so it is never called after that.
        auto registration =
            gate_->registerConnection(identified, std::bind_front(&ConnectionHost::evict, this));
        if (!registration) return refused(registration.error());
        registered_.try_emplace(identified.tokenHash, std::move(*registration));
        if (identified.lab) identified.lab->noteClassChange();
    }
    *account_ = identified.account;
    identified_ = std::move(identified);
    return {};
}

void ConnectionHost::expectLogin() {
    tasks_.spawn({account_->payer, "waiting for a token"}, evictUnlessLoggedIn());
}

Task<> ConnectionHost::evictUnlessLoggedIn() {
    co_await sleepFor(loginTime);
    if (registered_.empty()) evict("No token was given.");
}

void ConnectionHost::evict(std::string reason) {
    tasks_.cancel();
    if (const auto end = std::exchange(evict_, nullptr)) end(std::move(reason));
}

std::unique_ptr<Protocol> ConnectionHost::watchChanges(Wire& wire) {
    // This protocol has no way to log in. Nothing is sent on a wire that is closed.
    if (identified_.who.role == Role::anyone) evict("A token is needed.");
    return machinesAtHand(identified_).feed().subscribe(identified_.who, wire);
}

void ConnectionHost::login(std::string token, Reply<> reply) {
    identified_ = {};
    caller_.token = trimmed(token);
    answer("logging in", logIn(caller_), std::move(reply));
}

Task<OrRefusal<>> ConnectionHost::logIn(Caller caller) {
    OrRefusal<IdentifiedCaller> identified = co_await gate_->check(caller);
    if (!identified) co_return refused(identified.error());
    co_return actAs(std::move(*identified));
}

Result<std::string> ConnectionHost::readFile(const std::string& path) {
    return mayReadFiles() ? readWholeFile(path) : fail(noFilesMessage);
}

IsaLibrary ConnectionHost::isas() {
    if (identified_.who.role == Role::anyone) return {};
    IsaLibrary library = machinesAtHand(identified_).isas().library();
    if (mayReadFiles())
        library.readFile = [](const std::string& path) { return readWholeFile(path); };
    return library;
}

std::string ConnectionHost::realPath(const std::string& path) {
    return mayReadFiles() ? canonicalPath(path) : path;
}

void ConnectionHost::list(Reply<std::vector<MachineSummary>> reply) {
    answer("listing machines", listFor(identified_), std::move(reply));
}

void ConnectionHost::open(std::string machine, Reply<std::unique_ptr<Lease>> reply) {
    answer("opening a machine", openFor(identified_, std::move(machine)), std::move(reply));
}

void ConnectionHost::follow(Reply<std::unique_ptr<Lease>> reply) {
    if (!identified_.lab) return Host::follow(std::move(reply));
    answer("following a presentation", followFor(identified_), std::move(reply));
}

void ConnectionHost::launch(std::string name, Machine machine,
                            Reply<std::unique_ptr<Lease>> reply) {
    NewMachine fresh = context_->loop.discardable(account_->payer, std::move(machine));
    answer("launching a machine", launchFor(identified_, std::move(name), std::move(fresh)),
           std::move(reply));
}

void ConnectionHost::launchFailed(const std::string& name, const Assembly& assembly,
                                  Reply<> reply) {
    const Result<std::string> cleaned = cleanName(name);
    const std::string& source = assembly.program.source;
    if (identified_.who.role == Role::anyone || !cleaned || source.empty() ||
        !machinesAtHand(identified_).checkSize(sourceBytesOf(assembly.program))) {
        return reply({});
    }
    // A text may outlast the wait for it, so only the budget keeps such texts from piling up.
    DraftText text = DraftText::of(assembly, source);
    Reservation memory{account_->memory};
    if (auto room = memory.resize(text.size() + smallMessageBytes); !room) {
        return reply(withoutStatus(std::move(room)));
    }
    answer("noting a failed launch",
           noteFailureFor(identified_, *cleaned, std::move(text), std::move(memory)),
           std::move(reply));
}

MachineSet& ConnectionHost::machinesAtHand(const IdentifiedCaller& caller) const {
    return caller.lab ? caller.lab->machines() : directory_->machinesOutsideLabs();
}

Task<OrRefusal<MachineSet*>> ConnectionHost::machinesOf(IdentifiedCaller caller) {
    if (caller.who.role == Role::anyone) {
        co_return refused(
            401, "a token is needed: give `token` in DAP, or `monitor login TOKEN` in gdb");
    }
    // While the store is down, the machines that are not stored can still be used.
    if (!caller.lab) {
        static_cast<void>(co_await directory_->openOutside());
    }
    co_return &machinesAtHand(caller);
}

Task<OrRefusal<std::vector<MachineSummary>>> ConnectionHost::listFor(IdentifiedCaller caller) {
    const auto machines = co_await machinesOf(caller);
    if (!machines) co_return refused(machines.error());
    std::vector<MachineSummary> summaries;
    summaries.reserve(caller.who.isStaff() ? (*machines)->size() : 0);
    VisibleMachines visible{caller.who, **machines};
    while (const MachinePtr machine = visible.next()) {
        summaries.push_back(machine->summary());
        co_await yieldIfDue();
    }
    co_return summaries;
}

Task<ConnectionHost::Leased> ConnectionHost::openFor(IdentifiedCaller caller, std::string machine) {
    const auto machines = co_await machinesOf(caller);
    if (!machines) co_return refused(machines.error());
    const Result<MachinePtr> chosen = co_await chooseMachine(caller.who, **machines, machine);
    if (!chosen) co_return refused(404, chosen.error().message);
    co_return co_await (*chosen)->wakeAndLease(owns(caller.who, **chosen));
}

Task<ConnectionHost::Leased> ConnectionHost::followFor(IdentifiedCaller caller) {
    co_return co_await caller.lab->presentation().follow(account_);
}

Task<ConnectionHost::Leased> ConnectionHost::launchFor(IdentifiedCaller caller, std::string name,
                                                       NewMachine machine) {
    const auto machines = co_await machinesOf(caller);
    if (!machines) co_return refused(machines.error());
    const Result<std::string> cleaned = cleanLaunchName(name);
    if (!cleaned) co_return refused(400, cleaned.error().message);
    Task<Leased> change = launchAndLease(**machines, caller.owner(), *cleaned, std::move(machine),
                                         gate_->rightsOf(caller));
    co_return co_await (*machines)->tasks().run(std::move(change));
}

Task<OrRefusal<>> ConnectionHost::noteFailureFor(IdentifiedCaller caller, std::string name,
                                                 DraftText text, Reservation memory) {
    MachineSet& machines = machinesAtHand(caller);
    Task<OrRefusal<>> change =
        noteFailedLaunch(machines, caller.owner(), std::move(name), std::move(text),
                         std::move(memory), gate_->rightsOf(caller));
    const auto noted = co_await machines.tasks().runWithin(failedLaunchPatience, std::move(change));
    co_return noted.value_or(refused(503, "the store has not answered"));
}

}  // namespace steplab
