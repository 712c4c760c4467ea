#include "clients/cli/gdb_launch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <system_error>

#include "server/platform.hpp"

namespace steplab {

/// The files of clients/gdb, by name. The build makes this.
std::map<std::string_view, std::string_view> embeddedGdbPlugin();

namespace cli {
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

}  // namespace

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

}  // namespace cli
}  // namespace steplab
