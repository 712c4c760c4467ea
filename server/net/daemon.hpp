#pragma once

// This folder holds all that uses sockets. A `Channel` carries bytes to one peer, and a
// `Connection` joins a channel to a protocol. `runDaemon` starts the `Listener`, which detects each
// peer's protocol and hands it to the `Dispatcher`. That applies the `AdmissionRules` and calls the
// `Service`. `serveStdio` runs one connection with no daemon, and `dial` is the command line's way
// to a daemon.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/net/limits.hpp"
#include "server/net/url.hpp"
#include "server/service.hpp"

namespace steplab::net {

struct DaemonOptions {
    Endpoint listen;
    std::string certificateFile;  ///< Without one there is no TLS.
    std::string keyFile;
    bool allowsPlain{};
    std::optional<Origin> publicUrl;
    std::vector<std::string> trustedProxies;
    std::vector<OriginPattern> allowedOrigins;
    std::size_t maxConnections = defaultMaxConnections;
    ServiceOptions service;
};

struct DaemonError {
    std::string message;
    bool isUsage{};  ///< The options themselves are wrong.
};

/// Serves until SIGINT or SIGTERM, then says goodbye to every client and saves everything. It is an
/// error if something could not be saved. SIGHUP reads the certificate again. `onReady` gets the
/// address that was bound.
tl::expected<void, DaemonError> runDaemon(DaemonOptions options,
                                          const std::function<void(const Endpoint&)>& onReady);

}  // namespace steplab::net
