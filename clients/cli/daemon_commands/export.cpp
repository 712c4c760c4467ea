#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/subcommand.hpp"
#include "protocols/archive/archive.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

struct ExportOptions {
    std::string url;
    std::string output;
    RemoteOptions remote;
};

ExitStatus exportToFile(const ExportOptions& options) {
    const auto remote = options.remote.resolve(options.url);
    if (!remote) return report(remote.error().message, ExitStatus::badUsage);
    if (!remote->machine) {
        return report("that URL names no machine; steplab machines lists them",
                      ExitStatus::badUsage);
    }
    const std::string id = percentEncode(*remote->machine);
    const auto bytes =
        requestBytes(*remote, "GET", remote->apiPath() + "/machines/" + id + "/export");
    if (!bytes) return report(bytes.error().message);

    const std::string path =
        options.output.empty() ? id + std::string{archive::extension} : options.output;
    if (const Result<> written = writeWholeFile(path, *bytes); !written) {
        return report(written.error().message);
    }
    fmt::print("Wrote {}\n", path);
    return ExitStatus::done;
}

Action defineExport(CLI::App& command) {
    auto options = std::make_shared<ExportOptions>();
    command.add_option("URL", options->url, "The machine's URL")->type_name("URL")->required();
    command.add_option("-o,--output", options->output, "Where to write (default: ID.steplab)")
        ->type_name("FILE");
    options->remote.addTo(command);
    command.footer(
        "The file holds the program, the position and the whole history. It opens wherever a\n"
        "program does, with no daemon, and steplab import puts it on one.\n\n"
        "Example:\n"
        "  steplab export https://HOST/labs/LAB/machines/ID -o bug.steplab\n"
        "  steplab gdb bug.steplab");
    return [options] { return exportToFile(*options); };
}

const Subcommand exportSubcommand{"export", "Save a daemon's machine, with its history, as a file",
                                  defineExport};

}  // namespace
}  // namespace steplab::cli
