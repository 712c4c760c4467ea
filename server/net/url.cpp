#include "server/net/url.hpp"

#include <fmt/core.h>

#include <boost/url/parse_query.hpp>
#include <boost/url/scheme.hpp>
#include <charconv>

#include "core/text/ascii.hpp"

namespace steplab::net {
namespace {

namespace urls = boost::urls;

std::optional<std::uint16_t> parsePort(std::string_view digits) {
    std::uint16_t port{};
    const char* end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, port);
    if (error != std::errc{} || stop != end) return std::nullopt;
    return port;
}

/// Removes the first `mark` and what follows it from the text, and returns what followed.
std::string_view cutAt(std::string_view& text, char mark) {
    const std::size_t position = text.find(mark);
    if (position == std::string_view::npos) return {};
    const std::string_view rest = text.substr(position + 1);
    text = text.substr(0, position);
    return rest;
}

std::string bracketed(const std::string& host) {
    return host.find(':') == std::string::npos ? host : "[" + host + "]";
}

}  // namespace

std::string Endpoint::text() const {
    return fmt::format("{}:{}", bracketed(host), port);
}

std::string Origin::authority() const {
    return endpoint.port == schemePort(isSecure) ? bracketed(endpoint.host) : endpoint.text();
}

std::string Origin::text() const {
    return (isSecure ? "https://" : "http://") + authority();
}

// Boost 1.81's `parse_authority` reads port 80000 as 14464, and refuses `10.0.0.1.example.org`.
Result<Endpoint> parseEndpoint(std::string_view text, std::optional<std::uint16_t> defaultPort) {
    std::string_view host = text;
    std::optional<std::uint16_t> port = defaultPort;
    const std::size_t colon = text.rfind(':');
    if (colon != std::string_view::npos && !text.ends_with(']')) {
        host = text.substr(0, colon);
        port = parsePort(text.substr(colon + 1));
    }
    const bool isBracketed = host.starts_with('[') && host.ends_with(']');
    if (isBracketed) host = host.substr(1, host.size() - 2);
    if (!port || host.empty() || percentEncode(host, isBracketed ? ":" : "") != host) {
        return fail(fmt::format("'{}' is not HOST:PORT with a port from 0 to 65535", text));
    }
    return Endpoint{lowerCased(host), *port};
}

Result<Url> parseUrl(std::string_view text) {
    // Each part is parsed alone, since `parse_uri` refuses a raw `[` or `|` in any part and cannot
    // say which part is wrong.
    text = trimmed(text);
    Url url;
    url.fragment = parseQuery(cutAt(text, '#'));
    url.query = parseQuery(cutAt(text, '?'));

    const std::size_t schemeEnd = text.find("://");
    const urls::scheme scheme = urls::string_to_scheme(text.substr(0, schemeEnd));
    url.origin.isSecure = scheme == urls::scheme::https || scheme == urls::scheme::wss;
    if (schemeEnd == std::string_view::npos ||
        (!url.origin.isSecure && scheme != urls::scheme::http && scheme != urls::scheme::ws)) {
        return fail(fmt::format("'{}' does not start with http:// or https://", text));
    }
    text.remove_prefix(schemeEnd + 3);
    url.path = "/" + std::string{cutAt(text, '/')};

    auto endpoint = parseEndpoint(text, schemePort(url.origin.isSecure));
    if (!endpoint) return fail(endpoint.error());
    url.origin.endpoint = std::move(*endpoint);
    return url;
}

Result<OriginPattern> OriginPattern::parse(std::string text) {
    const std::size_t star = text.find("://*.");
    if (star != std::string::npos) text.erase(star + 3, 2);
    const Result<Url> url = parseUrl(text);
    if (!url) return fail(url.error());
    if (url->path != "/") return fail("an origin is a scheme, a host and a port, with no path");
    return OriginPattern{url->origin, star != std::string::npos};
}

bool OriginPattern::matches(std::string_view header) const {
    const Result<Url> url = parseUrl(header);
    if (!url || !equalsIgnoringCase(header, url->origin.text())) return false;
    Origin given = url->origin;
    if (!isForSubdomains) return given == origin;
    const std::string host = std::exchange(given.endpoint.host, origin.endpoint.host);
    return given == origin && host.ends_with('.' + origin.endpoint.host);
}

std::map<std::string, std::string> parseQuery(std::string_view text) {
    std::map<std::string, std::string> values;
    urls::encoding_opts form;
    form.space_as_plus = true;
    const std::string escaped = escapeRawCharacters(text);
    const urls::params_encoded_view pairs = urls::parse_query(escaped).value();
    for (const auto& pair : pairs) {
        if (!pair.key.empty()) values[pair.key.decode(form)] = pair.value.decode(form);
    }
    return values;
}

}  // namespace steplab::net
