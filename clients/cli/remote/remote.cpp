#include "clients/cli/remote/remote.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cstdlib>

#include "clients/cli/subcommand.hpp"
#include "core/text/ascii.hpp"
#include "server/net/limits.hpp"

namespace steplab::cli {
namespace {

std::optional<std::string> ifGiven(std::string_view text) {
    if (trimmed(text).empty()) return std::nullopt;
    return std::string{trimmed(text)};
}

std::optional<std::string> fromEnvironment(const char* name) {
    const char* value = std::getenv(name);
    return ifGiven(value == nullptr ? "" : value);
}

bool isPrintableWord(std::string_view text) {
    return std::ranges::all_of(text, [](char each) { return each > ' ' && each <= '~'; });
}

}  // namespace

std::string Remote::apiPath() const {
    return lab ? "/api/labs/" + percentEncode(*lab) : "/api";
}

Result<Remote> parseRemote(std::string_view url) {
    const bool hasScheme = url.find("://") != std::string_view::npos;
    auto parsed = net::parseUrl(fmt::format("{}{}", hasScheme ? "" : "http://", trimmed(url)));
    if (!parsed) return fail(parsed.error());

    Remote remote{.origin = parsed->origin,
                  .machine = ifGiven(parsed->query["machine"]),
                  .token = ifGiven(parsed->fragment["token"]),
                  .joinCode = ifGiven(parsed->fragment["join"])};
    const auto parts = splitList(parsed->path, '/');
    auto part = parts.begin();
    const auto skip = [&](std::string_view word) {
        if (part != parts.end() && *part == word) ++part;
    };
    const auto take = [&](std::string_view word, std::optional<std::string>& id) {
        if (parts.end() - part < 2 || *part != word) return;
        id = percentDecode(part[1]);
        part += 2;
    };
    // The API's own URLs name the same things.
    skip("api");
    take("labs", remote.lab);
    take("machines", remote.machine);
    skip("gdb");
    if (part != parts.end()) {
        return fail(
            fmt::format("{} is not the path of a lab or a machine, such as /labs/ID/machines/ID",
                        inQuotes(parsed->path)));
    }
    return remote;
}

void RemoteOptions::addTo(CLI::App& command) {
    command.add_option("--token", token, "Your token (default: the link's, or $STEPLAB_TOKEN)")
        ->type_name("TOKEN");
    command
        .add_option("--ca", caFile,
                    "Trust these certificates (default: $STEPLAB_CA, or the system's)")
        ->type_name("FILE");
}

void RemoteOptions::addWithServerTo(CLI::App& command) {
    command
        .add_option(
            "--server", server,
            fmt::format("The daemon (default: $STEPLAB_SERVER, or {})", defaultListenAddress))
        ->type_name("URL");
    addTo(command);
}

Result<Remote> RemoteOptions::resolve(std::string_view url) const {
    auto remote = parseRemote(url);
    if (!remote) return remote;
    if (ifGiven(token)) remote->token = ifGiven(token);
    if (!remote->token) remote->token = fromEnvironment("STEPLAB_TOKEN");
    if (remote->token && !isPrintableWord(*remote->token)) {
        return fail("the token holds a space or a character that no token has; copy it again");
    }
    if (remote->token && remote->token->size() > net::maxHttpHeaderBytes) {
        return fail("the token is longer than any token can be; copy it again");
    }
    remote->caFile = caFile.empty() ? fromEnvironment("STEPLAB_CA") : caFile;
    return remote;
}

Result<Remote> RemoteOptions::resolveLab(std::string_view labOrLink) const {
    if (isUrl(labOrLink)) return resolve(labOrLink);
    auto remote = resolve(
        server.empty() ? fromEnvironment("STEPLAB_SERVER").value_or(defaultListenAddress) : server);
    if (remote && ifGiven(labOrLink)) remote->lab = ifGiven(labOrLink);
    return remote;
}

}  // namespace steplab::cli
