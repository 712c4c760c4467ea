#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "clients/cli/subcommand.hpp"
#include "server/labs/token.hpp"
#include "server/store/database.hpp"

namespace steplab::cli {
namespace {

ExitStatus printAdminToken(const std::string& data) {
    const bool isNew = !openExistingDatabase(data);
    const auto database = openDatabase(data);
    if (!database) return report(database.error().message);
    if (isNew) {
        fmt::print(stderr,
                   "steplab: there was no store, so a new one was made. If the daemon has run "
                   "before, check --data.\n");
    }
    const Result<std::string> token = issueAdministratorToken(**database);
    if (!token) return report("cannot store the token: " + token.error().message);
    fmt::print("{}\n", *token);
    return ExitStatus::done;
}

Action defineAdminToken(CLI::App& command) {
    auto data = std::make_shared<std::string>();
    addDataOption(command, *data);
    command.footer(
        "Give the same --data as to steplab serve, as the same user. The daemon may be running.\n"
        "Only a hash is kept, so the token is shown this once. The one before it stops working.\n\n"
        "Example:\n"
        "  export STEPLAB_TOKEN=$(steplab admin-token)");
    return [data] { return printAdminToken(*data); };
}

const Subcommand adminTokenSubcommand{"admin-token", "Issue the administrator's token",
                                      defineAdminToken};

}  // namespace
}  // namespace steplab::cli
