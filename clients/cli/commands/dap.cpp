#include "protocols/dap/dap.hpp"

#include <CLI/CLI.hpp>

#include "clients/cli/subcommand.hpp"
#include "clients/cli/system.hpp"

namespace steplab::cli {
namespace {

Action defineDap(CLI::App& command) {
    command.footer(
        "An editor starts this as its debug adapter. The launch request names the program, and\n"
        "its machine lives in this process, so no daemon is needed.");
    return [] {
        serveStdio([](Wire& wire, Host& host) {
            return dap::makeSession(wire, host, Framing::contentLength);
        });
        return ExitStatus::done;
    };
}

const Subcommand dapSubcommand{"dap", "Speak the Debug Adapter Protocol on stdin and stdout",
                               defineDap};

}  // namespace
}  // namespace steplab::cli
