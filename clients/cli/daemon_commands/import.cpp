#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/subcommand.hpp"
#include "protocols/archive/archive.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

struct ImportOptions {
    std::string file;
    std::string lab;
    std::string name;
    RemoteOptions remote;
    bool isJson{};
};

ExitStatus importFromFile(const ImportOptions& options) {
    const auto remote = options.remote.resolveLab(options.lab);
    if (!remote) return report(remote.error().message, ExitStatus::badUsage);
    const Result<std::string> bytes = readWholeFile(options.file, archive::maxBytes);
    if (!bytes) return report(bytes.error().message);

    const std::string name =
        options.name.empty() ? std::filesystem::path{options.file}.stem().string() : options.name;
    const std::string target = remote->apiPath() + "/machines/import?name=" + percentEncode(name);
    const auto machine = requestJson(*remote, "POST", target, *bytes);
    if (!machine) return report(machine.error().message);
    fmt::print("{}\n", options.isJson ? machine->dump(2) : machine->value("url", ""));
    return ExitStatus::done;
}

Action defineImport(CLI::App& command) {
    auto options = std::make_shared<ImportOptions>();
    command.add_option("FILE", options->file, "An exported machine")->type_name("FILE")->required();
    command.add_option("LAB,--lab", options->lab, "A lab's id or link; without it, outside labs")
        ->type_name("LAB");
    command.add_option("--name", options->name, "The machine's name (default: the file's stem)")
        ->type_name("NAME");
    options->remote.addWithServerTo(command);
    command.add_flag("--json", options->isJson, "Print the daemon's answer as JSON");
    command.footer(
        "The machine becomes yours, stopped where it was exported. This prints its URL.\n\n"
        "Example:\n"
        "  steplab import bug.steplab 'https://HOST/labs/LAB#token=TOKEN'");
    return [options] { return importFromFile(*options); };
}

const Subcommand importSubcommand{"import", "Put an exported machine on a daemon", defineImport};

}  // namespace
}  // namespace steplab::cli
