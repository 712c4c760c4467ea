#include "protocols/dap/loader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "protocols/archive/archive.hpp"
#include "protocols/dap/paths.hpp"
#include "protocols/json/utf16.hpp"

namespace steplab::dap {
namespace {

/// The editor underlines every diagnostic, so the console need only show the first ones.
constexpr std::size_t maxPrintedDiagnostics = 20;

/// The column counts UTF-16 units from 0.
int clientColumn(const Program& program, const Diagnostic& diagnostic) {
    return json::utf16Column(program.lineText(diagnostic.line), diagnostic.column - 1);
}

}  // namespace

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
