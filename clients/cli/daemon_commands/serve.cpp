#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>

#include "clients/cli/program_options.hpp"
#include "clients/cli/remote/remote.hpp"
#include "clients/cli/subcommand.hpp"
#include "clients/cli/system.hpp"
#include "server/log.hpp"
#include "server/net/daemon.hpp"

namespace steplab::cli {
namespace {

struct ServeOptions {
    std::vector<std::string> programs;
    ProgramOptions program;
    std::string listen = defaultListenAddress;
    std::string data;
    std::string publicUrl;
    std::vector<std::string> allowedOrigins;
    std::vector<std::string> quotas;
    std::string logLevel = "info";
    net::DaemonOptions daemon;
};

Result<net::DaemonOptions> daemonOptions(const ServeOptions& options) {
    net::DaemonOptions daemon = options.daemon;
    const auto listen = net::parseEndpoint(options.listen, std::nullopt);
    if (!listen) return fail("--listen: " + listen.error().message);
    daemon.listen = *listen;
    if (!options.publicUrl.empty()) {
        const auto url = net::parseUrl(options.publicUrl);
        if (!url) return fail("--public-url: " + url.error().message);
        if (url->path != "/") return fail("--public-url: give a host of its own, with no path");
        daemon.publicUrl = url->origin;
    }
    for (const std::string& origin : options.allowedOrigins) {
        const auto pattern = net::OriginPattern::parse(origin);
        if (!pattern) return fail("--allow-origin: " + pattern.error().message);
        daemon.allowedOrigins.push_back(*pattern);
    }
    daemon.service.data = options.data;
    for (const std::string& quota : options.quotas) {
        const auto set = daemon.service.quotas.set(quota);
        if (!set) return fail("--quota: " + set.error().message);
    }
    return daemon;
}

/// Gives the file's stem, and a number after it if an earlier program has the same.
std::string machineName(const std::string& path, const std::vector<NamedMachine>& earlier) {
    const std::string stem = std::filesystem::path{path}.stem().string();
    std::string name = stem;
    for (int copy = 2; std::ranges::count(earlier, name, &NamedMachine::name) != 0; ++copy) {
        name = fmt::format("{}-{}", stem, copy);
    }
    return name;
}

ExitStatus serve(const ServeOptions& options) {
    auto daemon = daemonOptions(options);
    if (!daemon) return report(daemon.error().message, ExitStatus::badUsage);
    log::setLevel(options.logLevel);

    auto& machines = daemon->service.machines;
    // An editor that attaches from another folder must find the same files.
    ProgramOptions program = options.program;
    for (std::string& path : program.load) path = normalPath(absolutePath(path));
    for (const std::string& path : options.programs) {
        if (auto machine = loadMachine(normalPath(absolutePath(path)), program)) {
            machines.push_back({machineName(path, machines), std::move(*machine)});
        }
    }
    if (machines.size() != options.programs.size()) return ExitStatus::badInput;

    const auto served = net::runDaemon(std::move(*daemon), [](const net::Endpoint& bound) {
        fmt::print("listening on {}\n", bound.text());
        static_cast<void>(std::fflush(stdout));
    });
    if (served) return ExitStatus::done;
    return report(served.error().message,
                  served.error().isUsage ? ExitStatus::badUsage : ExitStatus::badInput);
}

void addNetworkOptions(CLI::App& command, ServeOptions& options) {
    const auto add = [&](const char* name, auto& value, const char* type, const char* help) {
        return command.add_option(name, value, help)
            ->type_name(type)
            ->group("Serving other people");
    };
    net::DaemonOptions& daemon = options.daemon;
    auto* certificate = add("--tls-cert", daemon.certificateFile, "FILE",
                            "The certificate and its chain, in PEM. SIGHUP reads it again");
    auto* key = add("--tls-key", daemon.keyFile, "FILE", "Its private key, in PEM");
    certificate->needs(key);
    key->needs(certificate);
    command.add_flag("--allow-plain", daemon.allowsPlain, "Let other hosts connect without TLS")
        ->group("Serving other people");
    add("--public-url", options.publicUrl, "URL", "The address that people use, such as a proxy's");
    add("--trusted-proxy", daemon.trustedProxies, "ADDRESS",
        "Believe X-Forwarded-For from this address")
        ->allow_extra_args(false);
    add("--allow-origin", options.allowedOrigins, "ORIGIN",
        "Let this site's pages call with a token; may be https://*.DOMAIN")
        ->allow_extra_args(false);
    add("--max-connections", daemon.maxConnections, "N", "Refuse connections beyond this many")
        ->check(CLI::Range(1, 1'000'000).description(""))
        ->capture_default_str();
    add("--quota", options.quotas, "NAME=N", "Change a quota; see below")->allow_extra_args(false);
}

Action defineServe(CLI::App& command) {
    auto options = std::make_shared<ServeOptions>();
    command
        .add_option("PROGRAM", options->programs, "Each becomes a machine, stopped at its entry")
        ->type_name("FILE");
    command.add_option("--listen", options->listen, "Where to listen; port 0 picks a free one")
        ->type_name("HOST:PORT")
        ->capture_default_str();
    addDataOption(command, options->data);
    command.add_option("--log-level", options->logLevel, "How much to log on stderr")
        ->check(CLI::IsMember({"debug", "info", "warning", "error", "off"}))
        ->type_name("LEVEL")
        ->capture_default_str();
    options->program.addAssemblyOptions(command);
    options->program.addSetupOptions(command);
    addNetworkOptions(command, *options);
    command.footer(
        "gdb, DAP, the browser client and the API share the one port. By default only your own\n"
        "user on this computer is served. With TLS, --public-url or an address beyond loopback,\n"
        "everyone needs a token; steplab admin-token issues the first.\n\n"
        "Example:\n"
        "  steplab serve multiply.mas\n"
        "  gdb -ex 'target remote 127.0.0.1:4711'\n\n"
        "Quotas:\n" +
        describeQuotas());
    return [options] { return serve(*options); };
}

const Subcommand serveSubcommand{"serve", "Host machines for gdb, editors and browsers",
                                 defineServe};

}  // namespace
}  // namespace steplab::cli
