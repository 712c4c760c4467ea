#include "protocols/gdb/gdb.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>

#include "clients/cli/program_options.hpp"
#include "clients/cli/system.hpp"
#include "server/host/names.hpp"

namespace steplab::cli {
namespace {

/// Turns this process into the user's gdb, with the plug-in loaded, attached to what this binary
/// serves on stdio when it is run with `stubArguments`. It returns only if that fails.
Error becomeGdb(const std::vector<std::string>& stubArguments,
                const std::vector<std::string>& gdbArguments) {
    const Result<std::string> plugin = pluginCommand();
    if (!plugin) return plugin.error();

    // The plug-in replaces the alias. A gdb without Python complains of it, and attaches anyway.
    // clang-format off
    std::vector<std::string> arguments{
        "-quiet",
        "-ex", "set sysroot target:",
        "-ex", "alias steplab-connect = target extended-remote",
        "-ex", *plugin,
        "-ex", "steplab-connect | " + stubCommand(stubArguments),
    };
    // clang-format on
    arguments.insert(arguments.end(), gdbArguments.begin(), gdbArguments.end());

    if (const char* chosen = std::getenv("STEPLAB_GDB"); chosen != nullptr && *chosen != '\0') {
        const Error cause = replaceProcess(chosen, arguments);
        return {fmt::format("cannot start {} ($STEPLAB_GDB): {}", chosen, cause.message)};
    }
    // Plain gdb knows the i386 only on an x86 computer.
    for (const char* name : {"gdb-multiarch", "gdb"}) replaceProcess(name, arguments);
    return {"there is no gdb on PATH: install gdb-multiarch, or name one in $STEPLAB_GDB"};
}

struct GdbOptions {
    std::string target;
    std::vector<std::string> gdbArguments;
    bool servesStdio{};
    ProgramOptions program;
    PrepareLink prepareLink;
    std::vector<CLI::Option*> programOptions;
};

/// Lists the program's options as they were given, for the process that will host it.
std::vector<std::string> givenProgramOptions(const GdbOptions& options) {
    std::vector<std::string> arguments;
    for (const CLI::Option* option : options.programOptions) {
        for (const std::string& value : option->results()) {
            const std::string name = option->get_name();
            if (option->get_expected_min() == 0) {
                arguments.push_back(fmt::format("{}={}", name, value));
            } else {
                arguments.insert(arguments.end(),
                                 {name, name == "--load" ? absolutePath(value) : value});
            }
        }
    }
    return arguments;
}

ExitStatus debugProgram(const GdbOptions& options) {
    std::optional<Machine> machine = loadMachine(options.target, options.program);
    if (!machine) return ExitStatus::badInput;
    const std::string path = absolutePath(options.target);
    if (options.servesStdio) {
        const std::string name = cleanName(splitPath(path).stem).value_or("program");
        // The host keeps the machine, so that it outlasts a `detach`.
        serveStdio([&](Wire& wire, MemoryHost& host) {
            return gdb::makeSession(wire, host, host.keep(name, std::move(*machine)));
        });
        return ExitStatus::done;
    }
    std::vector<std::string> files = options.program.load;
    files.push_back(options.target);
    if (const auto pipe = std::ranges::find_if_not(files, isOrdinaryFile); pipe != files.end()) {
        return report(*pipe + " is not a file that can be read twice; save it first");
    }
    std::vector<std::string> stub{"gdb", "--stdio", path};
    std::ranges::move(givenProgramOptions(options), std::back_inserter(stub));
    return report(becomeGdb(stub, options.gdbArguments).message);
}

ExitStatus debugRemote(const GdbOptions& options) {
    if (options.servesStdio || !givenProgramOptions(options).empty()) {
        return report("a URL names a machine that already has its program, input and options",
                      ExitStatus::badUsage);
    }
    if (const ExitStatus status = options.prepareLink(options.target); status != ExitStatus::done) {
        return status;
    }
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
    options->prepareLink = addLinkOptions(command);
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
