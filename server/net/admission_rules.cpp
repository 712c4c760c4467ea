#include "server/net/admission_rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/text/ascii.hpp"

namespace steplab::net {
namespace {

constexpr std::string_view fullMessage =
    "the daemon has reached its limit of connections; try again later";

tl::unexpected<WebResponse> refuseWith(int status, const std::string& message) {
    return tl::unexpected<WebResponse>{errorResponse(status, message)};
}

bool isForwarded(const WebRequest& request) {
    constexpr std::array<std::string_view, 4> marks{"forwarded", "-ip", "x-original-", "x-proxy"};
    return std::ranges::any_of(request.headers, [&](const auto& header) {
        const std::string& name = header.first;
        return name == "via" || std::ranges::any_of(marks, [&](std::string_view mark) {
                   return name.find(mark) != std::string::npos;
               });
    });
}

/// A browser sends no `Origin` with an image or a link of another site, but does say this.
bool isFromOtherSite(const WebRequest& request) {
    const std::string site = request.header("sec-fetch-site");
    return site == "cross-site" || site == "same-site";
}

/// A malformed credential is still one, so that it never falls back to the local user's rights.
std::optional<std::string> tokenOf(const WebRequest& request) {
    if (request.headers.contains("authorization")) {
        const auto words = splitList(request.header("authorization"), ' ');
        const bool isBearer = words.size() == 2 && equalsIgnoringCase(words.front(), "bearer");
        return isBearer ? words.back() : "malformed";
    }
    for (const std::string& offer : splitList(request.header("sec-websocket-protocol"), ',')) {
        if (offer.starts_with(bearerSubprotocol)) return offer.substr(bearerSubprotocol.size());
    }
    return std::nullopt;
}

/// Only the last entry is the proxy's own. The visitor may have written the others.
std::string addressOf(const AdmissionRules& rules, const Peer& peer, const WebRequest& request) {
    const auto hops = splitList(request.header("x-forwarded-for"), ',');
    return rules.isTrustedProxy(peer) && !hops.empty() ? hops.back() : peer.address;
}

bool needsTls(const AdmissionRules& rules, const Peer& peer) {
    return !peer.isSecure && !peer.isLoopback && !rules.allowsPlain;
}

/// Gives the site that `Host` names, if it is this daemon. Any other name may have been pointed at
/// us by a page that wants to pass for ours.
std::optional<Origin> siteOf(const AdmissionRules& rules, const Peer& peer,
                             const std::string& host) {
    if (rules.publicUrl) {
        const auto named = parseEndpoint(host, schemePort(rules.publicUrl->isSecure));
        if (named && *named == rules.publicUrl->endpoint) return rules.publicUrl;
    }
    const auto named = parseEndpoint(host, schemePort(peer.isSecure));
    if (!named || named->port != rules.listening.port) return std::nullopt;
    const bool isLoopbackName =
        named->host == "localhost" || named->host == "127.0.0.1" || named->host == "::1";
    const bool isOurs = named->host == peer.localAddress || named->host == rules.listening.host ||
                        isLoopbackName ||
                        (!rules.isPrivate() && rules.isOwnName && rules.isOwnName(named->host));
    if (!isOurs) return std::nullopt;
    return Origin{peer.isSecure, *named};
}

bool isOwnOrigin(const AdmissionRules& rules, const Origin& site, const std::string& header) {
    const auto matches = [&](const Origin& ours) {
        return equalsIgnoringCase(header, ours.text());
    };
    return matches(site) || (rules.publicUrl && matches(*rules.publicUrl));
}

/// VS Code for the Web runs its extensions on a new subdomain of this each time.
bool isAllowedOrigin(const AdmissionRules& rules, const std::string& header) {
    const OriginPattern vscodeForTheWeb{{true, {"vscode-cdn.net", schemePort(true)}}, true};
    const auto matches = [&](const OriginPattern& pattern) { return pattern.matches(header); };
    return matches(vscodeForTheWeb) || std::ranges::any_of(rules.allowedOrigins, matches);
}

}  // namespace

bool AdmissionRules::isTrustedProxy(const Peer& peer) const {
    return (publicUrl && peer.isLoopback) ||
           std::ranges::find(trustedProxies, peer.address) != trustedProxies.end();
}

tl::expected<AdmittedRequest, WebResponse> AdmissionRules::admit(const Peer& peer,
                                                                 const WebRequest& request) const {
    // A load balancer's probe often names no host.
    const bool isProbe = (request.target == "/healthz" || request.target.starts_with("/readyz")) &&
                         !request.headers.contains("host");
    const auto site = siteOf(*this, peer, isProbe ? listening.text() : request.header("host"));
    if (peer.isOverLimit) return refuseWith(503, std::string{fullMessage});
    if (!site) {
        return refuseWith(
            403, fmt::format("this daemon does not answer to the Host '{}'; if that is its "
                             "address, start it with --public-url",
                             request.header("host")));
    }
    std::optional<std::string> otherOrigin;
    if (request.headers.contains("origin") &&
        !isOwnOrigin(*this, *site, request.header("origin"))) {
        otherOrigin = request.header("origin");
    }
    if (otherOrigin && !isAllowedOrigin(*this, *otherOrigin)) {
        return refuseWith(403,
                          "requests from the pages of another Origin are refused, unless "
                          "--allow-origin names it");
    }
    if (needsTls(*this, peer)) {
        const std::string secureSite = Origin{true, site->endpoint}.text();
        auto refusal = refuseWith(403, "this daemon needs TLS: use " + secureSite);
        if (request.method == "GET" && !tokenOf(request) && request.target.starts_with('/')) {
            refusal.value().status = 308;
            refusal.value().headers["Location"] = secureSite + request.target;
        }
        return refusal;
    }

    const auto token = tokenOf(request);
    const bool isLocalUser = isPrivate() && peer.isOwnUser && !token && !isForwarded(request) &&
                             !isFromOtherSite(request) && !otherOrigin;
    return AdmittedRequest{.caller = {.isLocalUser = isLocalUser,
                                      .token = token,
                                      .address = addressOf(*this, peer, request)},
                           .site = publicUrl.value_or(*site),
                           .otherOrigin = otherOrigin};
}

Result<Caller> AdmissionRules::admitStream(const Peer& peer) const {
    if (peer.isOverLimit) return fail(std::string{fullMessage});
    if (isCluster) {
        return fail("a cluster takes only HTTP and WebSocket; for gdb, use steplab pipe URL");
    }
    if (needsTls(*this, peer)) return fail("this daemon needs TLS; for gdb, use steplab pipe URL");
    return Caller{.isLocalUser = isPrivate() && peer.isOwnUser, .address = peer.address};
}

}  // namespace steplab::net
