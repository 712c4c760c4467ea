#include "clients/cli/program_options.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>

#include "clients/cli/system.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/loaded_files.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

template <class T>
T orUsageError(const std::string& option, Result<T> result) {
    if (!result) throw CLI::ValidationError{option, result.error().message};
    return std::move(*result);
}

void addAddressOption(CLI::App& command, const std::string& name, std::optional<Address>& address,
                      const std::string& help) {
    const auto take = [name, &address](const std::string& text) {
        const std::int64_t number = orUsageError(name, parseNumber(trimmed(text)));
        if (number < 0 || number >= std::int64_t{Memory::maxSize}) {
            throw CLI::ValidationError{name, inQuotes(text) + " is not an address"};
        }
        address = Address{static_cast<std::uint32_t>(number)};
    };
    command.add_option_function<std::string>(name, take, help)->type_name("ADDRESS");
}

Assembly assembleAndReport(const std::string& path, std::string_view bytes,
                           const AssemblyOptions& options) {
    Assembly assembly = assemble(path, bytes, options, localIsas());
    for (const Diagnostic& diagnostic : assembly.diagnostics) {
        std::string text = render(diagnostic, path, assembly.program.source);
        if (!text.ends_with('\n')) text += '\n';
        std::cerr << text;
    }
    return assembly;
}

/// Adds the files that are loaded with the program at `path`, which may be only its symbols.
Result<AssemblyOptions> withLoadedFiles(AssemblyOptions options, const std::string& path,
                                        std::span<const std::string> load) {
    auto files = readLoadedFiles(localIsas().readFile, path, load);
    if (!files) return fail(files.error());
    options.load = std::move(*files);
    return options;
}

std::optional<Machine> orReport(Result<Machine> machine, const std::string& prefix = {}) {
    if (machine) return std::move(*machine);
    report(prefix + machine.error().message);
    return std::nullopt;
}

Result<Machine> reopenExported(std::string_view bytes, const ProgramOptions& options) {
    const SetupText& setup = options.setup;
    if (setup.io || !setup.input.empty() || !setup.presets.empty() || setup.call ||
        options.assembly.origin || options.assembly.entry) {
        return fail("an exported machine has its own input, presets and entry");
    }
    if (setup.ignoresPrivilege || !options.load.empty()) {
        return fail("an exported machine has its own files and privilege");
    }
    return archive::decode(bytes);
}

}  // namespace

IsaLibrary localIsas() {
    return {.readFile = [](const std::string& path) { return readWholeFile(path); }};
}

ExitStatus reportDescription(const Error& error) {
    // A mistake begins with its file and line, as editors expect.
    if (error.message.find(": error: ") == std::string::npos) return report(error.message);
    std::cerr << error.message << '\n';
    return ExitStatus::badInput;
}

void ProgramOptions::addAssemblyOptions(CLI::App& command) {
    const auto takeIsa = [this](const std::string& name) {
        const Result<IsaPtr> isa = localIsas().find(name);
        if (!isa && namesDescription(name)) {
            reportDescription(isa.error());
            throw CLI::RuntimeError{};
        }
        assembly.isa = orUsageError("--isa", isa);
        isaName = name;
    };
    command
        .add_option_function<std::string>(
            "--isa", takeIsa,
            "The machine: an id from `steplab isas`, or a description's .toml file")
        ->type_name("ID");
    addAddressOption(command, "--origin", assembly.origin, "Where an image loads and starts");
    addAddressOption(command, "--entry", assembly.entry, "Start here instead");
}

void ProgramOptions::addSetupOptions(CLI::App& command) {
    command.add_option("--load", load, "Load this source, image or .sym file first; repeatable")
        ->allow_extra_args(false)
        ->type_name("FILE");
    command.add_flag("--ignore-privilege", setup.ignoresPrivilege,
                     "Let the program reach the operating system's memory and the devices");
    command.add_option("--input", setup.input, "What the program reads, such as \"6 7\"")
        ->type_name("TEXT");
    command
        .add_option_function<std::string>(
            "--io", [this](const std::string& mode) { setup.io = mode; },
            "How the console reads and shows values")
        ->check(CLI::IsMember({"dec", "hex", "char"}))
        ->type_name("MODE");

    const auto takePresets = [this](const std::vector<std::string>& texts) {
        for (const std::string_view text : texts) {
            setup.presets.push_back(orUsageError("--set", parseNamedValue(text)));
        }
    };
    command
        .add_option_function<std::vector<std::string>>(
            "--set", takePresets, "Set a register, label or [ADDRESS] before the run; repeatable")
        ->allow_extra_args(false)
        ->type_name("PLACE=VALUE");
    command
        .add_option_function<std::string>(
            "--call", [this](const std::string& label) { setup.call = label; },
            "Run only this subroutine, and halt when it returns")
        ->type_name("LABEL");
}

Assembly assembleFile(const std::string& path, const AssemblyOptions& options) {
    const auto bytes = readWholeFile(path);
    if (bytes) {
        return assembleAndReport(path, *bytes,
                                 withLoadedFiles(options, path, {}).value_or(options));
    }
    report(bytes.error().message);
    Program empty{options.isa};
    empty.path = path;
    return {.program = std::move(empty),
            .diagnostics = {{.line = 1, .column = 1, .message = bytes.error().message}}};
}

std::optional<Machine> loadMachine(const std::string& path, const ProgramOptions& options) {
    const auto bytes = readWholeFile(path);
    if (!bytes) return orReport(fail(bytes.error()));
    if (archive::isArchive(*bytes)) return orReport(reopenExported(*bytes, options), path + ": ");

    auto whole = withLoadedFiles(options.assembly, path, options.load);
    if (!whole) return orReport(fail(whole.error()));
    Assembly assembly = assembleAndReport(path, *bytes, *whole);
    if (assembly.firstError() != nullptr) return std::nullopt;
    ProgramFile file{
        path,
        {options.isaName},
        {.origin = whole->origin, .entry = whole->entry, .load = std::move(whole->load)},
        options.setup,
        ProgramFile::digestOf(*bytes)};
    // A pipe cannot be read again.
    const bool isFile = isOrdinaryFile(path) && std::ranges::all_of(options.load, isOrdinaryFile);
    return orReport(Machine::load(std::move(assembly.program), options.setup,
                                  isFile ? std::optional{std::move(file)} : std::nullopt));
}

}  // namespace steplab::cli
