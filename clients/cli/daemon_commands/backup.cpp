#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "clients/cli/subcommand.hpp"
#include "server/store/database.hpp"

namespace steplab::cli {
namespace {

struct BackupOptions {
    std::string data;
    std::string destination;
};

ExitStatus backUp(const BackupOptions& options) {
    const auto from = openExistingDatabase(options.data);
    if (!from) return report(from.error().message);
    const auto to = openDatabase(options.destination, StoreUse::backup);
    if (!to) return report(to.error().message);
    const Result<std::size_t> labs = copyDatabase(**from, **to);
    if (!labs) return report(labs.error().message);
    fmt::print("Copied {} lab{}.\n", *labs, *labs == 1 ? "" : "s");
    return ExitStatus::done;
}

Action defineBackup(CLI::App& command) {
    auto options = std::make_shared<BackupOptions>();
    command
        .add_option("DESTINATION", options->destination,
                    "A new folder, or the postgresql:// URL of an empty database")
        ->type_name("DIR")
        ->required();
    addDataOption(command, options->data);
    command.footer(
        "The daemon may be running. To restore, give the copy to steplab serve as its --data.\n"
        "This also moves labs between SQLite and PostgreSQL. A store of an earlier release is "
        "left\n"
        "as it is, and its copy has the schema of this one.\n\n"
        "Example:\n"
        "  steplab backup /srv/backups/steplab-$(date +%F)");
    return [options] { return backUp(*options); };
}

const Subcommand backupSubcommand{"backup", "Copy all labs to a new store", defineBackup};

}  // namespace
}  // namespace steplab::cli
