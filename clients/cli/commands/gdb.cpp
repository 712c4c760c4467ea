#include "protocols/gdb/gdb.hpp"

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "clients/cli/gdb_launch.hpp"
#include "clients/cli/program_options.hpp"
#include "clients/cli/remote/api_client.hpp"
#include "server/host/names.hpp"
#include "server/net/stdio.hpp"

namespace steplab::cli {
namespace {

struct GdbOptions {
    std::string target;
    std::vector<std::string> gdbArguments;
    bool servesStdio{};
    ProgramOptions program;
    RemoteOptions remote;
    std::vector<CLI::Option*> programOptions;
};

/// Lists the program's options as they were given, for the process that will host it.
std::vector<std::string> givenProgramOptions(const GdbOptions& options) {
    std::vector<std::string> arguments;
    for (const CLI::Option* option : options.programOptions) {
        for (const std::string& value : option->results()) {
            arguments.insert(arguments.end(), {option->get_name(), value});
        }
    }
    return arguments;
}

ExitStatus debugProgram(const GdbOptions& options) {
    std::optional<Machine> machine = loadMachine(options.target, options.program);
    if (!machine) return ExitStatus::badInput;
    const std::filesystem::path path = std::filesystem::absolute(options.target);
    if (options.servesStdio) {
        const std::string name = cleanName(path.stem().string()).value_or("program");
        // The host keeps the machine, so that it outlasts a `detach`.
        net::serveStdio([&](Wire& wire, MemoryHost& host) {
            return gdb::makeSession(wire, host, host.keep(name, std::move(*machine)));
        });
        return ExitStatus::done;
    }
    if (!std::filesystem::is_regular_file(path)) {
        return report(options.target + " is not a file that can be read twice; save it first");
    }
    std::vector<std::string> stub{"gdb", "--stdio", path.string()};
    std::ranges::move(givenProgramOptions(options), std::back_inserter(stub));
    return report(becomeGdb(stub, options.gdbArguments).message);
}

ExitStatus debugRemote(const GdbOptions& options) {
    if (options.servesStdio || !givenProgramOptions(options).empty()) {
        return report("a URL names a machine that already has its program, input and options",
                      ExitStatus::badUsage);
    }
    const Result<Remote> remote = options.remote.resolve(options.target);
    if (!remote) return report(remote.error().message, ExitStatus::badUsage);

    // What is wrong with the link is better said here than by gdb.
    std::string route = remote->apiPath() + "/machines";
    if (remote->machine) route += '/' + percentEncode(*remote->machine);
    if (const auto found = requestJson(*remote, "GET", route); !found) {
        return report(found.error().message);
    }

    // Every user of this computer can read a command line, so the token goes in none.
    if (remote->token) setenv("STEPLAB_TOKEN", remote->token->c_str(), 1);
    if (remote->caFile) setenv("STEPLAB_CA", remote->caFile->c_str(), 1);
    const std::string url = options.target.substr(0, options.target.find('#'));
    return report(becomeGdb({"pipe", url}, options.gdbArguments).message);
}

Action defineGdb(CLI::App& command) {
    auto options = std::make_shared<GdbOptions>();
    const std::size_t others = command.get_options().size();
    options->program.addAssemblyOptions(command);
    options->program.addSetupOptions(command);
    options->programOptions = command.get_options();
    options->programOptions.erase(
        options->programOptions.begin(),
        options->programOptions.begin() + static_cast<std::ptrdiff_t>(others));

    command.add_option("PROGRAM", options->target, "A source or image file, or a machine's URL")
        ->required();
    command.add_option("GDB-ARGS", options->gdbArguments, "For gdb itself, after `--`");
    options->remote.addTo(command);
    command.add_flag("--stdio", options->servesStdio,
                     "Start no gdb, but serve one: `target remote | steplab gdb --stdio PROGRAM`");
    command.footer(
        "It starts $STEPLAB_GDB, else gdb-multiarch or gdb, with Steplab's plug-in loaded.\n\n"
        "Examples:\n"
        "  steplab gdb multiply.mas --input \"6 7\"\n"
        "  steplab gdb multiply.mas -- -tui -ex \"break loop\"\n"
        "  steplab gdb https://HOST/labs/ID/machines/ID --token TOKEN");
    return [options] {
        return isUrl(options->target) ? debugRemote(*options) : debugProgram(*options);
    };
}

const Subcommand gdbSubcommand{"gdb", "Debug a program or a remote machine in gdb", defineGdb};

}  // namespace
}  // namespace steplab::cli
