#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/net/request_sink.hpp"
#include "server/net/url.hpp"
#include "server/service.hpp"

namespace steplab::net {

/// A browser, which cannot set headers on a WebSocket, offers this followed by its token.
inline constexpr std::string_view bearerSubprotocol = "bearer.";

/// What the rules have found out about a request that may come in.
struct AdmittedRequest {
    Caller caller;
    Origin site;  ///< Links for this caller lead here.
    /// A page of this other origin has asked, and may read the answer.
    std::optional<std::string> otherOrigin;
};

/// Decides who may come in by which transport, and who is the local user.
struct AdmissionRules {
    Endpoint listening;
    bool isLoopback{};
    bool hasTls{};
    bool allowsPlain{};  ///< Other hosts may connect without TLS too.
    bool isCluster{};
    std::optional<Origin> publicUrl;
    /// `X-Forwarded-For` is believed from these proxies, as well as from those on loopback.
    std::vector<std::string> trustedProxies;
    /// The pages of these origins may call too, but never as the local user.
    std::vector<OriginPattern> allowedOrigins;
    /// Says whether a name is this host's, or is in the certificate.
    std::function<bool(const std::string& host)> isOwnName;

    /// Only on a private daemon is its own OS user the administrator.
    bool isPrivate() const { return isLoopback && !hasTls && !publicUrl; }
    bool isTrustedProxy(const Peer& peer) const;

    tl::expected<AdmittedRequest, WebResponse> admit(const Peer& peer,
                                                     const WebRequest& request) const;
    /// Decides for gdb and DAP, when they come straight to the port and not by WebSocket.
    Result<Caller> admitStream(const Peer& peer) const;
};

}  // namespace steplab::net
