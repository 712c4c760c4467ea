#include "clients/cli/subcommand.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>

#include "core/text/ascii.hpp"

namespace steplab::cli {
namespace {

std::vector<const Subcommand*>& definedSubcommands() {
    static std::vector<const Subcommand*> subcommands;
    return subcommands;
}

std::string defaultDataLocation() {
    const char* state = std::getenv("XDG_STATE_HOME");
    if (state != nullptr && *state == '/') return std::string{state} + "/steplab";
    const char* home = std::getenv("HOME");
    return std::string{home != nullptr && *home != '\0' ? home : "."} + "/.local/state/steplab";
}

}  // namespace

Subcommand::Subcommand(const char* name, const char* summary, Action (*define)(CLI::App&)) noexcept
    : name{name}, summary{summary}, define{define} {
    definedSubcommands().push_back(this);
}

std::vector<const Subcommand*> Subcommand::all() {
    auto subcommands = definedSubcommands();
    std::ranges::sort(subcommands, {}, &Subcommand::name);
    return subcommands;
}

void addDataOption(CLI::App& command, std::string& location) {
    location = defaultDataLocation();
    command
        .add_option("--data", location,
                    "Where labs are kept: a folder or a postgresql:// URL (default: steplab in the "
                    "XDG state directory)")
        ->type_name("DIR")
        ->envname("STEPLAB_DATA");
}

bool isUrl(std::string_view text) {
    const std::string lower = lowerCased(trimmed(text));
    return lower.starts_with("http://") || lower.starts_with("https://") ||
           lower.starts_with("ws://") || lower.starts_with("wss://");
}

ExitStatus report(std::string_view message, ExitStatus status) {
    fmt::print(stderr, "steplab: error: {}\n", message);
    return status;
}

}  // namespace steplab::cli
