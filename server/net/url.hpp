#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"
#include "protocols/percent_encoding.hpp"

namespace steplab::net {

struct Endpoint {
    std::string host;  ///< It is in lower case, and an IPv6 address has no brackets.
    std::uint16_t port{};

    bool operator==(const Endpoint&) const = default;
    /// Returns `HOST:PORT`.
    std::string text() const;
};

/// Reads `HOST:PORT` or `[IPV6]:PORT`. The port may be left out where there is a default.
Result<Endpoint> parseEndpoint(std::string_view text, std::optional<std::uint16_t> defaultPort);

constexpr std::uint16_t schemePort(bool isSecure) {
    return isSecure ? 443 : 80;
}

/// A scheme, host and port, as browsers compare them.
struct Origin {
    bool isSecure{};
    Endpoint endpoint;

    bool operator==(const Origin&) const = default;
    /// Returns `HOST:PORT`, without the port when it is the scheme's own.
    std::string authority() const;
    /// Returns `https://HOST:PORT`.
    std::string text() const;
};

/// An origin, or with `https://*.example.org` all the origins below one.
struct OriginPattern {
    Origin origin;
    bool isForSubdomains{};

    static Result<OriginPattern> parse(std::string text);
    bool matches(std::string_view header) const;
};

struct Url {
    Origin origin;
    std::string path;  ///< It is still percent-encoded.
    std::map<std::string, std::string> query;
    std::map<std::string, std::string> fragment;
};

/// Reads an `http`, `https`, `ws` or `wss` URL. An error never repeats the fragment, which may be
/// secret.
Result<Url> parseUrl(std::string_view text);

/// Splits and decodes `a=1&b=2`.
std::map<std::string, std::string> parseQuery(std::string_view text);

}  // namespace steplab::net
