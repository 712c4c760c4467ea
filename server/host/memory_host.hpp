#pragma once

// This folder hosts machines with no sockets, database, threads, files or clock, so that it can run
// anywhere. A protocol asks a `Host` for a `Lease` on a `HostedMachine`, which has the name and the
// owner. While that is *awake* it has a `LiveMachine`, whose debugger the `Scheduler` runs a
// *slice* at a time. `MemoryHost` is the whole host of `steplab dap`, `lsp` and `gdb PROGRAM`. The
// daemon wraps the same parts with saving (server/machines) and with members (server/labs).

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "protocols/protocol.hpp"
#include "server/host/hosted_machine.hpp"

namespace steplab {

/// This is the id and the name of the local user, whom a daemon takes for its administrator.
inline constexpr const char* administratorName = "administrator";

/// Every host refuses a file in these words.
inline constexpr const char* noFilesMessage =
    "this server opens no files for you: send the program's text as `source`, and other files as "
    "`loadSources`";

/// One user's machines, which live in memory only. Its replies come before the request returns.
/// Feed a message to a protocol that uses it, then call `runSlices` until that returns false.
class MemoryHost final : public Host {
public:
    struct Options {
        /// Without this, clients must send the text of their programs.
        std::function<Result<std::string>(const std::string& path)> readFile;
        std::function<std::string(const std::string& path)> realPath;
        /// Is called once for each slice that becomes due, for a user who has an event loop. It
        /// must not call `runSlices` itself.
        std::function<void()> onWork;
        /// Without this, a game that counts while it waits for a key always gets the same seed.
        Scheduler::Clock clock;
    };

    explicit MemoryHost(Options options);
    MemoryHost(const MemoryHost&) = delete;
    MemoryHost& operator=(const MemoryHost&) = delete;

    /// Runs at most `count` slices, and says whether there is more to do.
    bool runSlices(unsigned count);
    /// Hosts a machine that stays when its clients leave, and gives its id.
    std::string keep(std::string name, Machine machine);
    /// Picks a machine as `open` does.
    Result<std::shared_ptr<HostedMachine>> find(const std::string& machine) const;

    std::string callerName() const override { return administratorName; }
    void login(std::string token, Reply<> reply) override;
    Result<std::string> readFile(const std::string& path) override;
    IsaLibrary isas() override { return {.readFile = options_.readFile}; }
    std::string realPath(const std::string& path) override;
    void list(Reply<std::vector<MachineSummary>> reply) override;
    void open(std::string machine, Reply<std::unique_ptr<Lease>> reply) override;
    void launch(std::string name, Machine machine, Reply<std::unique_ptr<Lease>> reply) override;

private:
    std::unique_ptr<Lease> add(std::string name, Machine machine);

    Options options_;
    std::deque<Scheduler::Task> tasks_;
    Scheduler scheduler_;
    std::vector<std::shared_ptr<HostedMachine>> machines_;
    std::vector<std::unique_ptr<Lease>> kept_;  ///< These end first, since that posts tasks.
    std::uint32_t lastNumber_{};
};

/// The wire and the host outlive the protocol.
using MakeProtocol = std::function<std::unique_ptr<Protocol>(Wire& wire, MemoryHost& host)>;

}  // namespace steplab
