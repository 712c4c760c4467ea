#include "protocols/dap/loader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/isa/registry.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/dap/paths.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab::dap {
namespace {

/// JSON has no hex, so a number may come as text.
std::int64_t readNumber(const json::Field& field) {
    if (!field.value().is_string()) return field.integer();
    const Result<std::int64_t> number = parseNumber(trimmed(field.string()));
    if (!number) field.reject(R"(a number, such as 10 or "0x0A")");
    return *number;
}

std::optional<Address> readAddress(const json::Field& field) {
    if (!field) return std::nullopt;
    const std::int64_t number = readNumber(field);
    if (number < 0 || number > UINT32_MAX) field.reject("an address in memory");
    return Address{static_cast<std::uint32_t>(number)};
}

std::string readProgramPath(const json::Field& arguments) {
    std::string path = readPath(arguments["program"]);
    if (path.empty()) arguments["program"].reject("the path of the program to run");
    const std::string folder = readPath(arguments["cwd"]);
    if (folder.empty() || isAbsolutePath(path) || path.find(':') != std::string::npos) return path;
    return folder + (folder.ends_with('/') ? "" : "/") + path;
}

void readSetup(const json::Field& arguments, LaunchOptions& options) {
    options.setup.io = arguments["io"].optionalString();
    for (const auto& [place, value] : arguments["set"].members()) {
        options.setup.presets.push_back({place, readNumber(value)});
    }
    const json::Field input = arguments["input"];
    if (!input) return;
    if (input.value().is_array()) {
        for (const json::Field& value : input.elements()) {
            options.setup.inputValues.push_back(readNumber(value));
        }
    } else if (input.value().is_number()) {
        options.setup.inputValues.push_back(input.integer());
    } else {
        options.setup.input = input.string();
    }
}

/// The editor underlines every diagnostic, so the console need only show the first ones.
constexpr std::size_t maxPrintedDiagnostics = 20;

/// The column counts UTF-16 units from 0.
int clientColumn(const Program& program, const Diagnostic& diagnostic) {
    return json::utf16Column(program.lineText(diagnostic.line), diagnostic.column - 1);
}

}  // namespace

Result<LaunchOptions> LaunchOptions::read(const json::Field& arguments) {
    LaunchOptions options{
        .program = readProgramPath(arguments),
        .programUri = readPath(arguments["programUri"]),
        .bytes = arguments["source"].optionalString(),
        .machine = readPath(arguments["machine"]),
        .assembly = {.origin = readAddress(arguments["origin"]),
                     .entry = readAddress(arguments["entry"])},
        .stopOptions = {.stopOnEntry = arguments["stopOnEntry"].booleanOr(false),
                        .stopOnHalt = arguments["stopOnHalt"].booleanOr(true),
                        .noDebug = arguments["noDebug"].booleanOr(false)},
    };
    readSetup(arguments, options);
    if (options.machine.empty()) options.machine = stemOf(options.program);
    if (options.programUri.empty()) options.programUri = toFileUri(options.program);

    if (const std::string id = arguments["isa"].stringOr(""); !id.empty()) {
        const Result<const Isa*> isa = findIsa(id);
        if (!isa) return fail(isa.error());
        options.assembly.isa = *isa;
    }
    if (const json::Field encoded = arguments["sourceBase64"]) {
        Result<std::string> bytes = json::decodeBase64(encoded.string());
        if (!bytes) return fail("`sourceBase64`: " + bytes.error().message);
        options.bytes = std::move(*bytes);
    }
    return options;
}

LaunchOptions LaunchOptions::of(const ProgramFile& file) {
    return {.program = file.path,
            .programUri = toFileUri(file.path),
            .assembly = file.assembly,
            .setup = file.setup};
}

void Loader::printDiagnostics(const std::string& path, const Assembly& assembly) {
    const std::string name = fileNameOf(path);
    std::size_t printed = 0;
    for (const Diagnostic& diagnostic : assembly.diagnostics) {
        if (printed++ == maxPrintedDiagnostics) {
            return outbox_.print(
                fmt::format("And {} more.", assembly.diagnostics.size() - maxPrintedDiagnostics));
        }
        const bool isError = diagnostic.severity == Diagnostic::Severity::error;
        outbox_.event("output", {{"category", isError ? "stderr" : "console"},
                                 {"output", render(diagnostic, name, assembly.program.source)},
                                 {"source", {{"name", name}, {"path", path}}},
                                 {"line", client_.toClientLine(std::max(diagnostic.line, 1))},
                                 {"column", clientColumn(assembly.program, diagnostic) +
                                                client_.firstColumn}});
    }
}

Result<LoadedProgram> Loader::loadAssembly(const LaunchOptions& options, Assembly assembly,
                                           std::optional<ProgramFile> file) {
    printDiagnostics(options.program, assembly);
    if (const Diagnostic* error = assembly.firstError()) {
        const int line = std::max(error->line, 1);
        outbox_.request().failureUrl = fmt::format("{}#L{},{}", options.programUri, line,
                                                   clientColumn(assembly.program, *error) + 1);
        outbox_.request().failureUrlLabel = fmt::format("Go to Line {}", line);
        host_.launchFailed(options.machine, assembly);
        return fail(headline(*error, fileNameOf(options.program)));
    }
    Result<Machine> machine =
        Machine::load(std::move(assembly.program), options.setup, std::move(file));
    if (!machine) return fail(machine.error());
    return LoadedProgram{std::move(*machine), options.stopOptions, options.program};
}

void Loader::load(const LaunchOptions& options, Reply<LoadedProgram> reply) {
    Result<std::string> bytes =
        options.bytes ? *options.bytes : host_.readFile(toPlainPath(options.program));
    if (!bytes) return reply(fail(bytes.error()));

    if (archive::isArchive(*bytes)) {
        // A machine is exported to show where it stands, so it is not resumed.
        const StopOptions stopOptions{.noDebug = options.stopOptions.noDebug};
        return worker_.process(std::move(*bytes), archive::decode, [=](Result<Machine> machine) {
            if (!machine) return reply(fail(machine.error()));
            reply(LoadedProgram{std::move(*machine), stopOptions, {}});
        });
    }
    std::optional<ProgramFile> file;
    if (!options.bytes) {
        file = {toPlainPath(options.program), options.assembly, options.setup,
                ProgramFile::digestOf(*bytes)};
    }
    worker_.process(
        std::move(*bytes),
        [path = toPlainPath(options.program), settings = options.assembly](std::string_view text) {
            return assemble(path, text, settings);
        },
        [this, options, file, reply](Assembly assembly) {
            reply(loadAssembly(options, std::move(assembly), file));
        });
}

}  // namespace steplab::dap
