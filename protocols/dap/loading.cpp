#include "protocols/dap/loading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "protocols/archive/archive.hpp"
#include "protocols/dap/paths.hpp"
#include "protocols/dap/session.hpp"
#include "protocols/json/utf16.hpp"

namespace steplab::dap {
namespace {

/// The editor underlines them all, and the console only has to lead there.
constexpr std::size_t maxPrintedDiagnostics = 20;

/// From 0, in UTF-16 units.
int clientColumn(const Program& program, const Diagnostic& diagnostic) {
    return json::utf16Column(program.lineText(diagnostic.line), diagnostic.column - 1);
}

void printDiagnostics(Session& session, const std::string& path, const Assembly& assembly) {
    const std::string name = fileNameOf(path);
    std::size_t printed = 0;
    for (const Diagnostic& diagnostic : assembly.diagnostics) {
        if (printed++ == maxPrintedDiagnostics) {
            return session.outbox.say(
                fmt::format("And {} more.", assembly.diagnostics.size() - maxPrintedDiagnostics));
        }
        const bool isError = diagnostic.severity == Diagnostic::Severity::error;
        session.outbox.event(
            "output",
            {{"category", isError ? "stderr" : "console"},
             {"output", render(diagnostic, name, assembly.program.source)},
             {"source", {{"name", name}, {"path", path}}},
             {"line", session.peer.toClientLine(std::max(diagnostic.line, 1))},
             {"column", clientColumn(assembly.program, diagnostic) + session.peer.firstColumn}});
    }
}

Result<Loaded> loadAssembly(Session& session, const LaunchOptions& options, Assembly assembly,
                            std::optional<ProgramFile> file) {
    printDiagnostics(session, options.program, assembly);
    if (const Diagnostic* error = assembly.firstError()) {
        const int line = std::max(error->line, 1);
        session.request().failureUrl = fmt::format("{}#L{},{}", options.programUri, line,
                                                   clientColumn(assembly.program, *error) + 1);
        session.request().failureUrlLabel = fmt::format("Go to Line {}", line);
        session.host.launchFailed(options.machine, assembly);
        return fail(headline(*error, fileNameOf(options.program)));
    }
    Result<Machine> machine =
        Machine::load(std::move(assembly.program), options.setup, std::move(file));
    if (!machine) return fail(machine.error());
    return Loaded{std::move(*machine), options.conduct, options.program};
}

}  // namespace

void load(Session& session, const LaunchOptions& options, Reply<Loaded> reply) {
    Result<std::string> bytes =
        options.bytes ? *options.bytes : session.host.readFile(toPlainPath(options.program));
    if (!bytes) return reply(fail(bytes.error()));

    if (archive::isArchive(*bytes)) {
        // The point of an exported machine is where it stands, so it is not run on from there.
        const Conduct conduct{.noDebug = options.conduct.noDebug};
        return session.worker.process(std::move(*bytes), archive::decode,
                                      [=](Result<Machine> machine) {
                                          if (!machine) return reply(fail(machine.error()));
                                          reply(Loaded{std::move(*machine), conduct, {}});
                                      });
    }
    std::optional<ProgramFile> file;
    if (!options.bytes) {
        file = {toPlainPath(options.program), options.assembly, options.setup,
                ProgramFile::digestOf(*bytes)};
    }
    session.worker.process(
        std::move(*bytes),
        [path = toPlainPath(options.program), settings = options.assembly](std::string_view text) {
            return assemble(path, text, settings);
        },
        [&session, options, file, reply](Assembly assembly) {
            reply(loadAssembly(session, options, std::move(assembly), file));
        });
}

}  // namespace steplab::dap
