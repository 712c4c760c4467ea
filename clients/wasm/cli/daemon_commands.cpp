// This build has no daemon and no network. The commands that need them are still listed, so that
// whoever follows a course's instructions is told why they do not work.

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <array>

#include "clients/cli/system.hpp"

namespace steplab::cli {
namespace {

ExitStatus reportNoDaemon(std::string_view what) {
    return report(
        fmt::format("{} needs the daemon, which only Steplab's build for Linux has. On "
                    "this computer, join a lab from a browser or from VS Code.",
                    what));
}

Action defineDaemonCommand(CLI::App& command) {
    command.set_help_flag();
    command.prefix_command();
    return [&command] { return reportNoDaemon("steplab " + command.get_name()); };
}

Subcommand daemonCommand(const char* name) noexcept {
    return {name, "Needs the daemon, which this build does not have", defineDaemonCommand};
}

const std::array daemonCommands{
    daemonCommand("admin-token"), daemonCommand("backup"), daemonCommand("exercise"),
    daemonCommand("export"),      daemonCommand("import"), daemonCommand("lab"),
    daemonCommand("machines"),    daemonCommand("pipe"),   daemonCommand("serve"),
};

}  // namespace

PrepareLink addLinkOptions(CLI::App& command) {
    // An empty group hides an option from the help.
    for (const char* name : {"--token", "--ca"}) command.add_option(name)->group("");
    return [](const std::string& /*url*/) { return reportNoDaemon("steplab gdb with a link"); };
}

}  // namespace steplab::cli
