#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "clients/cli/subcommand.hpp"
#include "clients/cli/system.hpp"
#include "server/files.hpp"
#include "server/host/catalogue.hpp"

namespace steplab::cli {
namespace {

struct ExamplesOptions {
    std::string folder = "steplab-examples";
    bool isListing{};
    bool isForced{};
};

ExitStatus copyExamples(const ExamplesOptions& options) {
    std::size_t copied = 0;
    for (const auto& [name, bytes] : embeddedExamples()) {
        const std::string path = joinPath(options.folder, std::string{name});
        if (!options.isForced && kindOfFile(path) != FileKind::missing) {
            if (readWholeFile(path) != bytes) fmt::print("Kept your {}\n", path);
            continue;
        }
        const std::string folder = splitPath(path).folder;
        if (const Result<> made = makeFolders(folder); !made) {
            return report(fmt::format("cannot create {}: {}", folder, made.error().message));
        }
        const auto written = writeWholeFile(path, bytes);
        if (!written) return report(written.error().message);
        ++copied;
    }
    fmt::print("Copied {} file{} to {}\n", copied, copied == 1 ? "" : "s", options.folder);
    return ExitStatus::done;
}

Action defineExamples(CLI::App& command) {
    auto options = std::make_shared<ExamplesOptions>();
    command.add_option("FOLDER", options->folder, "Where to put them")
        ->type_name("DIR")
        ->capture_default_str();
    command.add_flag("--list", options->isListing, "Only print their names");
    command.add_flag("--force", options->isForced, "Replace files that you have changed");
    return [options] {
        if (!options->isListing) return copyExamples(*options);
        for (const auto& [name, bytes] : embeddedExamples()) fmt::print("{}\n", name);
        return ExitStatus::done;
    };
}

const Subcommand examplesSubcommand{
    "examples", "Copy the example programs and exercises to a folder", defineExamples};

}  // namespace
}  // namespace steplab::cli
