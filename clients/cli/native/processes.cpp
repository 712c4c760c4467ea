#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <nlohmann/json.hpp>
#include <system_error>

#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/system.hpp"
#include "server/net/stdio.hpp"
#include "server/platform.hpp"

namespace steplab {
/// Gives the files of clients/gdb, by name. The build compiles them in.
std::map<std::string_view, std::string_view> embeddedGdbPlugin();
}  // namespace steplab

namespace steplab::cli {
namespace {

std::string lastSystemError() {
    return std::generic_category().message(errno);
}

ExitStatus prepareLink(const RemoteOptions& options, const std::string& url) {
    const Result<Remote> remote = options.resolve(url);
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
    return ExitStatus::done;
}

}  // namespace

void serveStdio(const MakeProtocol& makeProtocol) {
    net::serveStdio(makeProtocol);
}

/// Writes the plug-in to a file without a name, which gdb inherits. No one would be left to remove
/// one that has a name.
Result<std::string> pluginCommand() {
    const std::string_view text = embeddedGdbPlugin().at("steplab.py");
    std::FILE* file = std::tmpfile();
    if (file == nullptr || std::fwrite(text.data(), 1, text.size(), file) != text.size() ||
        std::fseek(file, 0, SEEK_SET) != 0) {
        return fail("cannot write the plug-in to a temporary file: " + lastSystemError());
    }
    return fmt::format("python with open({}, 'rb') as plugin: exec(plugin.read())", fileno(file));
}

/// gdb gives this to the user's shell. The words go by the environment, as no quoting would carry
/// every text through both.
std::string stubCommand(const std::vector<std::string>& arguments) {
    std::vector<std::string> words = arguments;
    words.insert(words.begin(), platform::executablePath().value_or("steplab"));
    std::string command = "exec";
    for (std::size_t index = 0; const std::string& word : words) {
        const std::string variable = fmt::format("STEPLAB_STUB_{}", index++);
        setenv(variable.c_str(), word.c_str(), 1);
        command += fmt::format(" \"${}\"", variable);
    }
    return command;
}

Error replaceProcess(const std::string& program, const std::vector<std::string>& arguments) {
    std::vector<std::string> words = arguments;
    words.insert(words.begin(), program);
    std::vector<char*> pointers;
    pointers.reserve(words.size() + 1);
    for (std::string& word : words) pointers.push_back(word.data());
    pointers.push_back(nullptr);
    execvp(program.c_str(), pointers.data());
    return {lastSystemError()};
}

PrepareLink addLinkOptions(CLI::App& command) {
    const auto options = std::make_shared<RemoteOptions>();
    options->addTo(command);
    return [options](const std::string& url) { return prepareLink(*options, url); };
}

}  // namespace steplab::cli
