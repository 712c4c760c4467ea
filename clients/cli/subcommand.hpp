#pragma once

// main.cpp parses the command line and runs the `Action` of one `Subcommand`. Each file in
// commands/ and daemon_commands/ is one subcommand. They share program_options.hpp to load a
// program, running/ to run it, remote/ to talk to a daemon, grading/ to grade files on this
// computer, and describe/ to write the manual page and completions. The WebAssembly build has all
// but daemon_commands/, remote/ and native/, so the rest reaches the computer only through
// system.hpp.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace CLI {  // NOLINT(readability-identifier-naming): the library's name
class App;
}

namespace steplab::cli {

enum class ExitStatus { done = 0, badInput = 1, badUsage = 2, guestFailed = 3 };

/// What a subcommand does once its options are parsed.
using Action = std::function<ExitStatus()>;

/// Each command's file defines one of these at namespace scope, which adds it to the program.
struct Subcommand {
    std::string_view name;
    std::string_view summary;
    Action (*define)(CLI::App& command);

    Subcommand(const char* name, const char* summary, Action (*define)(CLI::App&)) noexcept;

    /// Lists them in the order of their names.
    static std::vector<const Subcommand*> all();
};

/// Adds `--data` to a subcommand that opens a daemon's store, and gives `location` its default.
void addDataOption(CLI::App& command, std::string& location);

/// Whether the text starts with `http://`, `https://`, `ws://` or `wss://`.
bool isUrl(std::string_view text);

/// Prints `steplab: error: MESSAGE` on stderr and returns the status.
ExitStatus report(std::string_view message, ExitStatus status = ExitStatus::badInput);

}  // namespace steplab::cli
