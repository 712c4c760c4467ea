#pragma once

#include "protocols/dap/client_info.hpp"
#include "protocols/dap/launch_options.hpp"
#include "protocols/dap/outbox.hpp"
#include "protocols/host.hpp"

namespace steplab::dap {

struct LoadedProgram {
    Machine machine;
    StopOptions stopOptions;
    std::string path;  ///< It names the client's source file. An exported machine has none.
};

/// Turns the arguments of a launch into a machine.
class Loader {
public:
    Loader(Host& host, Worker& worker, Outbox& outbox, const ClientInfo& client)
        : host_{host}, worker_{worker}, outbox_{outbox}, client_{client} {}

    /// Reads the program afresh. Diagnostics go to the debug console, and the first error becomes
    /// the failure of the request that is being served, with a link to its line.
    void load(const LaunchOptions& options, Reply<LoadedProgram> reply);

private:
    void printDiagnostics(const std::string& path, const Assembly& assembly);
    Result<LoadedProgram> loadAssembly(const LaunchOptions& options, Assembly assembly,
                                       std::optional<ProgramFile> file);

    Host& host_;
    Worker& worker_;
    Outbox& outbox_;
    const ClientInfo& client_;
};

}  // namespace steplab::dap
