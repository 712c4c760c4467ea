#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>

#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/subcommand.hpp"

namespace steplab::cli {
namespace {

struct MachinesOptions {
    std::string lab;
    RemoteOptions remote;
    bool isJson{};
};

ExitStatus listMachines(const MachinesOptions& options) {
    const auto remote = options.remote.resolveLab(options.lab);
    if (!remote) return report(remote.error().message, ExitStatus::badUsage);
    const auto machines = requestJson(*remote, "GET", remote->apiPath() + "/machines");
    if (!machines) return report(machines.error().message);

    if (options.isJson) {
        fmt::print("{}\n", machines->dump(2));
    } else if (machines->empty()) {
        fmt::print("No machines.\n");
    } else {
        fmt::print("{}", tableOfFields(*machines,
                                       {"id", "name", "owner", "isa", "state", "steps", "url"}));
    }
    return ExitStatus::done;
}

Action defineMachines(CLI::App& command) {
    auto options = std::make_shared<MachinesOptions>();
    command
        .add_option("LAB,--lab", options->lab,
                    "A lab's id or link; without it, machines outside labs")
        ->type_name("LAB");
    options->remote.addWithServerTo(command);
    command.add_flag("--json", options->isJson, "Print the daemon's answer as JSON");
    command.footer(
        "A member sees their own machines, and staff the whole lab's. A machine's URL opens in a\n"
        "browser, and steplab gdb takes it.");
    return [options] { return listMachines(*options); };
}

const Subcommand machinesSubcommand{"machines", "List the machines on a daemon", defineMachines};

}  // namespace
}  // namespace steplab::cli
