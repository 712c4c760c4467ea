#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/labs/gate.hpp"
#include "server/machines/machine_set.hpp"

namespace steplab {

/// The daemon's `Host` for one connection. It has the rights of whoever the gate found the caller
/// to be. Its requests are cancelled when it ends, or is evicted.
class ConnectionHost final : public DaemonHost {
public:
    /// This leaves time to find a token and paste it into gdb.
    static constexpr std::chrono::minutes loginTime{2};

    ConnectionHost(std::shared_ptr<ServiceContext> context, std::shared_ptr<Gate> gate,
                   std::shared_ptr<LabDirectory> directory, Caller caller,
                   std::function<void(std::string)> evict);
    ~ConnectionHost() override;
    ConnectionHost(const ConnectionHost&) = delete;
    ConnectionHost& operator=(const ConnectionHost&) = delete;

    /// Takes this caller's rights in place of any before.
    OrRefusal<> actAs(IdentifiedCaller identified);
    /// Evicts the caller unless it logs in within `loginTime`.
    void expectLogin();

    const Account& account() const override { return *account_; }
    std::unique_ptr<Protocol> watchChanges(Wire& wire) override;
    std::string callerName() const override { return identified_.owner().name; }
    void login(std::string token, Reply<> reply) override;
    Result<std::string> readFile(const std::string& path) override;
    IsaLibrary isas() override;
    std::string realPath(const std::string& path) override;
    void list(Reply<std::vector<MachineSummary>> reply) override;
    void open(std::string machine, Reply<std::unique_ptr<Lease>> reply) override;
    void follow(Reply<std::unique_ptr<Lease>> reply) override;
    void launch(std::string name, Machine machine, Reply<std::unique_ptr<Lease>> reply) override;
    void launchFailed(const std::string& name, const Assembly& assembly, Reply<> reply) override;

private:
    using Leased = OrRefusal<std::unique_ptr<Lease>>;

    /// Runs one of the protocol's requests, and gives it the result.
    template <class T>
    void answer(const char* name, Task<OrRefusal<T>> request, Reply<T> reply);

    bool mayReadFiles() const { return caller_.isLocalUser && !caller_.token; }
    void evict(std::string reason);
    /// Unlike `machinesOf`, this does not wait for the stored machines outside labs to be read.
    MachineSet& machinesAtHand(const IdentifiedCaller& caller) const;

    // These take a copy of the caller, who may log in again while they wait.
    Task<OrRefusal<MachineSet*>> machinesOf(IdentifiedCaller caller);
    Task<OrRefusal<std::vector<MachineSummary>>> listFor(IdentifiedCaller caller);
    Task<Leased> openFor(IdentifiedCaller caller, std::string machine);
    Task<Leased> followFor(IdentifiedCaller caller);
    Task<Leased> launchFor(IdentifiedCaller caller, std::string name, NewMachine machine);
    Task<OrRefusal<>> noteFailureFor(IdentifiedCaller caller, std::string name, DraftText text,
                                     Reservation memory);
    Task<OrRefusal<>> logIn(Caller caller);
    Task<> evictUnlessLoggedIn();

    std::shared_ptr<ServiceContext> context_;
    std::shared_ptr<Gate> gate_;
    std::shared_ptr<LabDirectory> directory_;
    Caller caller_;
    IdentifiedCaller identified_;
    std::shared_ptr<Account> account_;  ///< A follower's lease changes its payer.
    /// The key is a token's hash. Earlier logins stay registered, since their leases may still be
    /// held.
    std::map<std::string, Gate::Registration> registered_;
    std::function<void(std::string)> evict_;  ///< It is empty once it has been called.
    TaskGroup tasks_;
};

}  // namespace steplab
