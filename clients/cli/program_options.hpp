#pragma once

#include <optional>
#include <string>

#include "clients/cli/subcommand.hpp"
#include "core/assembler/assembler.hpp"
#include "core/debug/machine.hpp"

namespace steplab::cli {

/// The options of every subcommand that takes a program. Wrong ones are usage errors.
struct ProgramOptions {
    AssemblyOptions assembly;
    SetupText setup;

    /// Adds `--isa`, `--origin` and `--entry`.
    void addAssemblyOptions(CLI::App& command);
    /// Adds `--input`, `--io` and `--set`.
    void addSetupOptions(CLI::App& command);
};

/// Prints the diagnostics on stderr. A file that cannot be read gives one too.
Assembly assembleFile(const std::string& path, const AssemblyOptions& options);

/// On an error, it prints that and gives nothing.
std::optional<Machine> loadMachine(const std::string& path, const ProgramOptions& options);

}  // namespace steplab::cli
