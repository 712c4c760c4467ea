#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/debug/setup.hpp"
#include "protocols/host.hpp"
#include "protocols/json/field.hpp"

namespace steplab::dap {

/// These say where a session stops its machine. The defaults are those of `attach`.
struct StopOptions {
    bool stopOnEntry = true;
    bool stopOnHalt = true;
    bool noDebug{};
};

/// These are the arguments of `launch`, apart from its token, which is not kept.
struct LaunchOptions {
    std::string program;  ///< The path is spelt as the client spells it.
    std::string programUri;
    std::optional<std::string> bytes;  ///< It is set when the client sent the file itself.
    std::string machine;
    AssemblyOptions assembly;
    SetupText setup;
    StopOptions stopOptions;

    static Result<LaunchOptions> read(const json::Field& arguments);

    /// Returns the options that would launch a machine's file again.
    static LaunchOptions of(const ProgramFile& file);
};

}  // namespace steplab::dap
