#pragma once

#include <optional>
#include <string>
#include <vector>

#include "clients/cli/subcommand.hpp"
#include "core/assembler/assembler.hpp"
#include "core/debug/machine.hpp"

namespace steplab::cli {

/// The options of every subcommand that takes a program. Wrong ones are usage errors.
struct ProgramOptions {
    std::string isaName;  ///< `--isa` gave this, and `assembly` has the ISA that it names.
    AssemblyOptions assembly;
    std::vector<std::string> load;  ///< These files are read only when the program is.
    SetupText setup;

    /// Adds `--isa`, `--origin` and `--entry`.
    void addAssemblyOptions(CLI::App& command);
    /// Adds `--load`, `--ignore-privilege`, `--input`, `--io` and `--set`.
    void addSetupOptions(CLI::App& command);
};

/// Gives the built-in ISAs, and those that the user's files describe.
IsaLibrary localIsas();
/// Prints why a description could not be read.
ExitStatus reportDescription(const Error& error);

/// Prints the diagnostics on stderr. A file that cannot be read gives one too.
Assembly assembleFile(const std::string& path, const AssemblyOptions& options);

/// On an error, it prints that and gives nothing.
std::optional<Machine> loadMachine(const std::string& path, const ProgramOptions& options);

}  // namespace steplab::cli
