#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "protocols/host.hpp"
#include "server/labs/gate.hpp"
#include "server/machines/machine_set.hpp"

namespace steplab {

/// The daemon's `Host` for one connection. It has the rights of whoever the gate found the caller
/// to be.
class ConnectionHost final : public Host {
public:
    /// This leaves time to find a token and paste it into gdb.
    static constexpr std::chrono::minutes loginTime{2};

    ConnectionHost(std::shared_ptr<Gate> gate, std::shared_ptr<MachineSet> machinesOutsideLabs,
                   Caller caller, std::function<void(std::string)> evict);

    /// Takes this caller's rights in place of any before.
    Result<> actAs(IdentifiedCaller identified);
    /// Evicts the caller unless it logs in within `loginTime`.
    void expectLogin(EventLoop& loop);

    std::string callerName() const override { return identified_.who.name; }
    void login(std::string token, Reply<> reply) override;
    Result<std::string> readFile(const std::string& path) override;
    std::string realPath(const std::string& path) override;
    void list(Reply<std::vector<MachineSummary>> reply) override;
    void open(std::string machine, Reply<std::unique_ptr<Lease>> reply) override;
    void launch(std::string name, Machine machine, Reply<std::unique_ptr<Lease>> reply) override;
    void launchFailed(const std::string& name, const Assembly& assembly) override;

private:
    /// Requests and timers that may outlast the host hold this weakly.
    struct Link {
        std::function<void(std::string)> evict;
        bool isEvicted{};
        bool hasLoggedIn{};
    };

    bool mayReadFiles() const { return caller_.isLocalUser && !caller_.token; }
    Result<MachineSet*> machines() const;
    std::function<void(std::string)> evictor() const;
    Reply<MachinePtr> leaseTo(Reply<std::unique_ptr<Lease>> reply) const;

    std::shared_ptr<Gate> gate_;
    std::shared_ptr<MachineSet> machinesOutsideLabs_;
    Caller caller_;
    IdentifiedCaller identified_;
    /// The key is a token's hash. Earlier logins stay registered, since their leases may still be
    /// held.
    std::map<std::string, std::pair<LabPtr, std::vector<OpenConnections::Registration>>>
        registered_;
    std::shared_ptr<Link> link_;
};

}  // namespace steplab
