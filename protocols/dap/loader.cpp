#include "protocols/dap/loader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "core/debug/footprint.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/json/isa_summary.hpp"
#include "protocols/json/load_sources.hpp"
#include "protocols/json/text_codecs.hpp"
#include "protocols/loaded_files.hpp"
#include "protocols/paths.hpp"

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

/// A relative path starts from `cwd`.
std::string readFilePath(const json::Field& arguments, const json::Field& field,
                         std::string_view expected) {
    std::string path = readPath(field);
    if (path.empty()) field.reject(expected);
    const std::string folder = readPath(arguments["cwd"]);
    if (folder.empty() || isAbsolutePath(path) || path.find(':') != std::string::npos) return path;
    return folder + (folder.ends_with('/') ? "" : "/") + path;
}

/// Fills in the paths of the loaded files, and the files themselves if the client sent them.
Result<> readLoad(const json::Field& arguments, LaunchOptions& options) {
    const json::Field sent = arguments["loadSources"];
    if (!sent) {
        for (const json::Field& path : json::fileElements(arguments["load"])) {
            options.paths.loaded.push_back(readFilePath(arguments, path, "the path of a file"));
        }
        return {};
    }
    Result<std::vector<LoadedFile>> files = json::readLoadSources(sent);
    if (!files) return fail(files.error());
    for (const json::Field& file : sent.elements()) {
        const std::string path = readFilePath(arguments, file["name"], "the file's name");
        (*files)[options.paths.loaded.size()].path = toPlainPath(path);
        options.paths.loaded.push_back(path);
    }
    options.loaded = std::make_shared<const std::vector<LoadedFile>>(std::move(*files));
    return {};
}

/// A description's path starts from `cwd` as the program's does, or else from the program's folder.
IsaChoice readIsa(const json::Field& arguments, const std::string& program) {
    IsaChoice choice = json::readIsaChoice(arguments);
    if (!namesDescription(choice.name)) return choice;
    const std::string folder = readPath(arguments["cwd"]);
    choice.name =
        pathBeside(toPlainPath(folder.empty() ? program : folder + "/"), toPlainPath(choice.name));
    return choice;
}

SetupText readSetup(const json::Field& arguments) {
    SetupText setup;
    setup.io = arguments["io"].optionalString();
    setup.call = arguments["call"].optionalString();
    setup.ignoresPrivilege = arguments["ignorePrivilege"].booleanOr(false);
    for (const auto& [place, value] : arguments["set"].members()) {
        setup.presets.push_back({place, readNumber(value)});
    }
    const json::Field input = arguments["input"];
    if (!input) return setup;
    if (input.value().is_array()) {
        for (const json::Field& value : input.elements()) {
            setup.inputValues.push_back(readNumber(value));
        }
    } else if (input.value().is_number()) {
        setup.inputValues.push_back(input.integer());
    } else {
        setup.input = input.string();
    }
    return setup;
}

/// The editor underlines every diagnostic, so the console need only show the first ones.
constexpr std::size_t maxPrintedDiagnostics = 20;

/// The column counts UTF-16 units from 0.
int clientColumn(const Program& program, const Diagnostic& diagnostic) {
    return json::utf16Column(program.file(diagnostic.file).lineText(diagnostic.line),
                             diagnostic.column - 1);
}

/// The client has not named a symbol file that the host found by itself.
std::string clientPath(const ClientPaths& paths, const Program& program, FileIndex file) {
    const std::string path = paths.of(program, file);
    return path.empty() ? program.file(file).path : path;
}

/// Gives the bodies of the `output` events that show the diagnostics.
Value describeDiagnostics(const ClientPaths& paths, const Assembly& assembly,
                          const ClientInfo& client) {
    Value events = Value::array();
    for (const Diagnostic& diagnostic : assembly.diagnostics) {
        if (events.size() == maxPrintedDiagnostics) {
            const std::size_t more = assembly.diagnostics.size() - maxPrintedDiagnostics;
            events.push_back(
                {{"category", "console"}, {"output", fmt::format("And {} more.\n", more)}});
            break;
        }
        const bool isError = diagnostic.severity == Diagnostic::Severity::error;
        const std::string path = clientPath(paths, assembly.program, diagnostic.file);
        const std::string name = fileNameOf(path);
        events.push_back(
            {{"category", isError ? "stderr" : "console"},
             {"output", render(diagnostic, name, assembly.program.file(diagnostic.file).source)},
             {"source", {{"name", name}, {"path", path}}},
             {"line", client.toClientLine(std::max(diagnostic.line, 1))},
             {"column", clientColumn(assembly.program, diagnostic) + client.firstColumn}});
    }
    return events;
}

/// This is all that comes of loading a file. The worker may have made it.
struct LoadOutcome {
    Result<LoadedProgram> loaded;
    Value diagnostics = Value::array();
    std::optional<Assembly> failed;  ///< It is set if the text has an error.
    std::string errorUri;
    int errorLine{};
    int errorColumn{};
};

LoadOutcome failedLoad(const LaunchOptions& options, Assembly assembly, Value diagnostics) {
    const Diagnostic error = *assembly.firstError();
    const std::string path = clientPath(options.paths, assembly.program, error.file);
    const int column = clientColumn(assembly.program, error) + 1;
    return {.loaded = fail(headline(error, fileNameOf(path))),
            .diagnostics = std::move(diagnostics),
            .failed = std::move(assembly),
            .errorUri = error.file == 0 ? options.programUri : toFileUri(path),
            .errorLine = std::max(error.line, 1),
            .errorColumn = column};
}

/// `options` has the bytes of every file by now. `isFromDisk` says that the host has read them all.
LoadOutcome loadBytes(const LaunchOptions& options, bool isFromDisk, const IsaLibrary& library,
                      const ClientInfo& client) {
    const std::string& bytes = *options.bytes;
    if (archive::isArchive(bytes)) {
        return {archive::decode(bytes).map([&](Machine machine) {
            // A machine is exported to show where it stands, so it is not resumed.
            return LoadedProgram{std::move(machine), {.noDebug = options.stopOptions.noDebug}, {}};
        })};
    }
    const std::string path = toPlainPath(options.paths.program);
    AssemblyOptions settings = options.assembly;
    settings.load = *options.loaded;
    Result<Assembly> assembly = assemble(path, bytes, options.isa, settings, library);
    if (!assembly) return {fail(assembly.error())};
    Value diagnostics = describeDiagnostics(options.paths, *assembly, client);
    if (assembly->firstError() != nullptr) {
        return failedLoad(options, std::move(*assembly), std::move(diagnostics));
    }
    std::optional<ProgramFile> file;
    if (isFromDisk) {
        file = {path, options.isa, std::move(settings), *options.setup,
                ProgramFile::digestOf(bytes)};
    }
    Result<Machine> machine =
        Machine::load(std::move(assembly->program), *options.setup, std::move(file));
    if (!machine) return {fail(machine.error()), std::move(diagnostics)};
    return {LoadedProgram{std::move(*machine), options.stopOptions, options.paths},
            std::move(diagnostics)};
}

/// Has the host read each file that the client did not send.
Result<LaunchOptions> withFilesRead(LaunchOptions options, Host& host) {
    const std::string program = toPlainPath(options.paths.program);
    if (!options.bytes) {
        Result<std::string> bytes = host.readFile(program);
        if (!bytes) return fail(bytes.error());
        options.footprint += bytes->size();
        options.bytes = std::make_shared<const std::string>(std::move(*bytes));
    }
    if (options.loaded || archive::isArchive(*options.bytes)) return options;

    std::vector<std::string> paths;
    for (const std::string& path : options.paths.loaded) paths.push_back(toPlainPath(path));
    Result<std::vector<LoadedFile>> files =
        readLoadedFiles(std::bind_front(&Host::readFile, &host), program, paths);
    if (!files) return fail("`load`: " + files.error().message);
    options.loaded = std::make_shared<const std::vector<LoadedFile>>(std::move(*files));
    return options;
}

/// Even a short description can take long to check.
bool mayReadDescription(const IsaChoice& isa, std::string_view bytes) {
    return isa.source || namesDescription(isa.name) || archive::isArchive(bytes) ||
           lowerCased(bytes).find(".toml") != std::string::npos;
}

}  // namespace

Result<LaunchOptions> LaunchOptions::read(const json::Field& arguments) {
    const std::string program =
        readFilePath(arguments, arguments["program"], "the path of the program to run");
    LaunchOptions options{
        .programUri = readPath(arguments["programUri"]),
        .machine = readPath(arguments["machine"]),
        .assembly = {.origin = readAddress(arguments["origin"]),
                     .entry = readAddress(arguments["entry"])},
        .setup = std::make_shared<const SetupText>(readSetup(arguments)),
        .stopOptions = {.stopOnEntry = arguments["stopOnEntry"].booleanOr(false),
                        .stopOnHalt = arguments["stopOnHalt"].booleanOr(true),
                        .noDebug = arguments["noDebug"].booleanOr(false)},
    };
    if (const json::Field source = arguments["source"]) {
        options.bytes = std::make_shared<const std::string>(source.string());
    }
    if (auto read = readLoad(arguments, options); !read) return fail(read.error());
    options.paths.program = program;
    options.isa = readIsa(arguments, program);
    if (options.machine.empty()) options.machine = stemOf(program);
    if (options.programUri.empty()) options.programUri = toFileUri(program);

    if (const json::Field encoded = arguments["sourceBase64"]) {
        Result<std::string> bytes = json::decodeBase64(encoded.string());
        if (!bytes) return fail("`sourceBase64`: " + bytes.error().message);
        options.bytes = std::make_shared<const std::string>(std::move(*bytes));
    }
    options.footprint = steplab::footprint(*options.setup) + options.isa.size() +
                        (options.bytes ? options.bytes->capacity() : 0);
    for (const std::string& path : options.paths.loaded) options.footprint += path.size();
    if (options.loaded) options.footprint += totalBytes(*options.loaded);
    return options;
}

LaunchOptions LaunchOptions::of(const ProgramFile& file) {
    ClientPaths paths{file.path, {}};
    for (const LoadedFile& loaded : file.assembly.load) paths.loaded.push_back(loaded.path);
    return {.paths = std::move(paths),
            .programUri = toFileUri(file.path),
            .isa = file.isa,
            .assembly = {.origin = file.assembly.origin, .entry = file.assembly.entry},
            .setup = std::make_shared<const SetupText>(file.setup),
            .footprint = steplab::footprint(file.setup) + file.isa.size()};
}

void Loader::load(const LaunchOptions& options, Reply<LoadedProgram> reply) {
    Result<LaunchOptions> whole = withFilesRead(options, host_);
    if (!whole) return reply(fail(whole.error()));
    const bool isFromDisk = !options.bytes && !options.loaded;
    const bool isQuick = whole->footprint <= Worker::quickBytes &&
                         !mayReadDescription(options.isa, *whole->bytes) && whole->loaded->empty();
    worker_.compute(
        isQuick,
        [whole = std::move(*whole), isFromDisk, library = host_.isas(), client = client_] {
            return loadBytes(whole, isFromDisk, library, client);
        },
        [this, isQuick, name = options.machine, reply](LoadOutcome outcome) {
            outbox_.events("output", std::move(outcome.diagnostics));
            if (!outcome.failed) return reply(std::move(outcome.loaded));
            Request& request = outbox_.request();
            request.failureUrl =
                fmt::format("{}#L{},{}", outcome.errorUri, outcome.errorLine, outcome.errorColumn);
            request.failureUrlLabel = fmt::format("Go to Line {}", outcome.errorLine);
            // The student needs the program's error, whether or not the host could keep the text.
            host_.launchFailed(name, *outcome.failed,
                               [reply, error = outcome.loaded.error()](const Result<>& /*kept*/) {
                                   reply(fail(error));
                               });
            if (!isQuick) worker_.discard(std::move(*outcome.failed));
        });
}

}  // namespace steplab::dap
