#include "protocols/gdb/gdb.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <system_error>

#include "clients/cli/program_options.hpp"
#include "clients/cli/remote/api_client.hpp"
#include "server/host/names.hpp"
#include "server/net/stdio.hpp"
#include "server/platform.hpp"

namespace steplab {
/// Gives the files of clients/gdb, by name. The build compiles them in.
std::map<std::string_view, std::string_view> embeddedGdbPlugin();
}  // namespace steplab

namespace steplab::cli {
namespace {

/// gdb gives this to the user's shell. The words go by the environment, as no quoting would carry
/// every text through both.
std::string stubCommand(std::vector<std::string> words) {
    words.insert(words.begin(), platform::executablePath().value_or("steplab"));
    std::string command = "exec";
    for (std::size_t index = 0; const std::string& word : words) {
        const std::string variable = fmt::format("STEPLAB_STUB_{}", index++);
        setenv(variable.c_str(), word.c_str(), 1);
        command += fmt::format(" \"${}\"", variable);
    }
    return command;
}

std::string lastSystemError() {
    return std::generic_category().message(errno);
}

/// Writes the plug-in to a file without a name, which gdb inherits. No one would be left to remove
/// one that has a name.
Result<int> openPlugin() {
    const std::string_view text = embeddedGdbPlugin().at("steplab.py");
    std::FILE* file = std::tmpfile();
    if (file == nullptr || std::fwrite(text.data(), 1, text.size(), file) != text.size() ||
        std::fseek(file, 0, SEEK_SET) != 0) {
        return fail("cannot write the plug-in to a temporary file: " + lastSystemError());
    }
    return fileno(file);
}

void replaceProcess(const std::string& program, std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), program);
    std::vector<char*> pointers;
    pointers.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) pointers.push_back(argument.data());
    pointers.push_back(nullptr);
    execvp(program.c_str(), pointers.data());
}

/// Turns this process into the user's gdb, with the plug-in loaded, attached to what this binary
/// serves on stdio when it is run with `stubArguments`. It returns only if that fails.
Error becomeGdb(const std::vector<std::string>& stubArguments,
                const std::vector<std::string>& gdbArguments) {
    const Result<int> plugin = openPlugin();
    if (!plugin) return plugin.error();

    // The plug-in replaces the alias. A gdb without Python complains of it, and attaches anyway.
    // clang-format off
    std::vector<std::string> arguments{
        "-quiet",
        "-ex", "set sysroot target:",
        "-ex", "alias steplab-connect = target extended-remote",
        "-ex", fmt::format("python with open({}, 'rb') as plugin: exec(plugin.read())", *plugin),
        "-ex", "steplab-connect | " + stubCommand(stubArguments),
    };
    // clang-format on
    arguments.insert(arguments.end(), gdbArguments.begin(), gdbArguments.end());

    if (const char* chosen = std::getenv("STEPLAB_GDB"); chosen != nullptr && *chosen != '\0') {
        replaceProcess(chosen, arguments);
        return {fmt::format("cannot start {} ($STEPLAB_GDB): {}", chosen, lastSystemError())};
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
