#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <filesystem>

#include "clients/cli/subcommand.hpp"
#include "server/files.hpp"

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
        const auto path = std::filesystem::path{options.folder} / name;
        std::error_code error;
        if (!options.isForced && std::filesystem::exists(path, error)) {
            if (readWholeFile(path.string()) != bytes) fmt::print("Kept your {}\n", path.string());
            continue;
        }
        std::filesystem::create_directories(path.parent_path(), error);
        if (error) {
            return report(
                fmt::format("cannot create {}: {}", path.parent_path().string(), error.message()));
        }
        const auto written = writeWholeFile(path.string(), bytes);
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
