#pragma once

// A `Remote` is a daemon as a link names it. Subcommands resolve one from their options, and pass
// it to api_client.hpp to make a request or to open a WebSocket. `GdbRelay` lets `steplab pipe`
// reconnect without gdb noticing.

#include <optional>
#include <string>
#include <string_view>

#include "core/result.hpp"
#include "server/net/url.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming): the library's name
class App;
}

namespace steplab::cli {

inline constexpr const char* defaultListenAddress = "127.0.0.1:4711";

/// A daemon, and the lab and machine that a link to it names.
struct Remote {
    net::Origin origin;
    std::optional<std::string> lab;
    std::optional<std::string> machine;
    std::optional<std::string> token;
    std::optional<std::string> joinCode;
    std::optional<std::string> caFile;  ///< It is trusted in place of the system's certificates.

    /// Gives `/api/labs/ID`, or `/api` outside a lab.
    std::string apiPath() const;
};

/// Takes `BASE[/labs/ID][/machines/ID][#token=TOKEN|#join=CODE]`. A bare `HOST:PORT` is plain HTTP.
Result<Remote> parseRemote(std::string_view url);

/// The options of every subcommand that talks to a daemon.
struct RemoteOptions {
    std::string token;
    std::string caFile;
    std::string server;

    /// Adds `--token` and `--ca`.
    void addTo(CLI::App& command);
    /// Adds `--server` as well, for a subcommand that takes a lab's id in place of a link.
    void addWithServerTo(CLI::App& command);

    /// The token is that of `--token`, else the URL's, else `STEPLAB_TOKEN`. The certificates are
    /// those of `--ca`, else `STEPLAB_CA`. A child process is best given both in its environment.
    Result<Remote> resolve(std::string_view url) const;
    /// Takes a link, or a lab's id on the daemon of `--server`. An empty text means that daemon
    /// itself.
    Result<Remote> resolveLab(std::string_view labOrLink) const;
};

}  // namespace steplab::cli
