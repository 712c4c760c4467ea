#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/debug/setup.hpp"
#include "protocols/dap/client_info.hpp"
#include "protocols/dap/outbox.hpp"
#include "protocols/dap/program_source.hpp"
#include "protocols/host.hpp"
#include "protocols/json/field.hpp"

namespace steplab::dap {

/// These say where a session stops its machine. The defaults are those of `attach`.
struct StopOptions {
    bool stopOnEntry = true;
    bool stopOnHalt = true;
    bool noDebug{};
};

/// These are the arguments of `launch`, apart from its token, which is not kept. Copies
/// share the parts that can be large.
struct LaunchOptions {
    ClientPaths paths;  ///< They are spelt as the client spells them.
    std::string programUri;
    std::shared_ptr<const std::string> bytes;  ///< It is set when the client sent the file itself.
    /// It is set when the client sent the loaded files themselves.
    std::shared_ptr<const std::vector<LoadedFile>> loaded;
    std::string machine;
    IsaChoice isa;
    AssemblyOptions assembly;  ///< It has no `isa` or `load`, since each load reads those anew.
    std::shared_ptr<const SetupText> setup;
    StopOptions stopOptions;
    std::size_t footprint{};  ///< `bytes`, `loaded`, `isa` and `setup` hold this much memory.

    static Result<LaunchOptions> read(const json::Field& arguments);

    /// Returns the options that would launch a machine's file again.
    static LaunchOptions of(const ProgramFile& file);
};

struct LoadedProgram {
    Machine machine;
    StopOptions stopOptions;
    ClientPaths paths;  ///< An exported machine has none.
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
    Host& host_;
    Worker& worker_;
    Outbox& outbox_;
    const ClientInfo& client_;
};

}  // namespace steplab::dap
