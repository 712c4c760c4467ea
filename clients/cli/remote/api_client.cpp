#include "clients/cli/remote/api_client.hpp"

#include <fmt/core.h>

#include <boost/beast/http/write.hpp>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/text/ascii.hpp"
#include "core/text/table.hpp"
#include "protocols/json/json.hpp"
#include "server/net/dial.hpp"
#include "server/net/http_parsing.hpp"
#include "server/net/limits.hpp"
#include "server/net/websocket.hpp"

namespace steplab::cli {
namespace {

namespace http = boost::beast::http;

/// This is enough for the list of every machine in the largest lab.
constexpr std::size_t maxResponseBytes = std::size_t{256} << 20U;

/// Calls `start` with a callback, and turns the loop until that has been called.
template <class Value, class Start>
Value waitFor(net::Loop& loop, const Start& start) {
    std::optional<Value> value;
    start([&value](Value given) { value = std::move(given); });
    loop.runUntil([&] { return value.has_value(); });
    return std::move(*value);
}

/// The status is 0 if no valid response came in time.
net::WebResponse readResponse(net::Loop& loop, net::Channel& channel) {
    http::response_parser<http::string_body> parser;
    parser.body_limit(maxResponseBytes);
    std::string unread;
    boost::system::error_code error = http::error::need_more;
    while (error == http::error::need_more) {
        channel.abortAfter(net::transferTime);
        const auto bytes = waitFor<std::string_view>(loop, [&](auto done) { channel.read(done); });
        if (bytes.empty() && !parser.got_some()) break;
        error = {};
        if (bytes.empty()) parser.put_eof(error);
        unread += bytes;
        while (!error && !parser.is_done()) error = net::parseSome(parser, unread);
    }
    return {.status = error ? 0 : static_cast<int>(parser.get().result_int()),
            .body = std::move(parser.get().body())};
}

void connectTo(net::Loop& loop, const Remote& remote, net::DialCallback done) {
    std::optional<net::TlsContext> tls;
    if (remote.origin.isSecure) {
        auto trust = net::TlsContext::forClient(remote.caFile);
        if (!trust) return done(fail(trust.error()));
        tls = std::move(*trust);
    }
    net::dial(loop, remote.origin.endpoint, tls, [remote, done = std::move(done)](auto channel) {
        if (channel) return done(std::move(channel));
        const std::string& cause = channel.error().message;
        const bool isUntrusted = cause.find("certificate") != std::string::npos && !remote.caFile;
        done(fail(fmt::format("cannot reach {}: {}{}", remote.origin.text(), cause,
                              isUntrusted ? " (--ca FILE trusts a lab's own certificate)" : "")));
    });
}

net::Headers headersFor(const Remote& remote) {
    net::Headers headers{{"host", remote.origin.authority()}};
    if (remote.token) headers["authorization"] = "Bearer " + *remote.token;
    return headers;
}

std::string explainRefusal(const Remote& remote, const net::WebResponse& response) {
    const auto body = json::parse(response.body);
    if (body && body->contains("error") && body->at("error").is_string()) {
        const bool needsToken = response.status == 401 && !remote.token;
        return body->at("error").get<std::string>() +
               (needsToken ? " (give --token, or set STEPLAB_TOKEN)" : "");
    }
    if (response.status == 0) return remote.origin.text() + " gave no answer in HTTP";
    return fmt::format("{} answered with status {}", remote.origin.text(), response.status);
}

}  // namespace

ApiAnswer requestAnswer(const Remote& remote, const std::string& method, const std::string& target,
                        std::string body) {
    http::request<http::string_body> request;
    request.method_string(method);
    request.target(target);
    for (const auto& [name, value] : headersFor(remote)) request.set(name, value);
    request.content_length(body.size());
    request.keep_alive(false);
    std::ostringstream head;
    head << request.base();

    net::Loop loop;
    const auto channel = waitFor<Result<std::shared_ptr<net::Channel>>>(
        loop, [&](auto done) { connectTo(loop, remote, done); });
    if (!channel) return {0, fail(channel.error())};
    (*channel)->abortAfter(net::transferTime);
    // Even after a failed write there may be a refusal to read.
    waitFor<bool>(loop, [&](auto done) { (*channel)->write({head.str(), std::move(body)}, done); });

    net::WebResponse response = readResponse(loop, **channel);
    if (response.status / 100 != 2)
        return {response.status, fail(explainRefusal(remote, response))};
    return {response.status, std::move(response.body)};
}

Result<json::Value> parseAnswer(const Remote& remote, const Result<std::string>& body) {
    if (!body) return fail(body.error());
    auto value = json::Value::parse(*body, nullptr, false);
    if (value.is_discarded()) return fail(remote.origin.text() + " is no Steplab daemon");
    return Result<json::Value>{tl::in_place, std::move(value)};
}

Result<std::string> requestBytes(const Remote& remote, const std::string& method,
                                 const std::string& target, std::string body) {
    return requestAnswer(remote, method, target, std::move(body)).body;
}

Result<json::Value> requestJson(const Remote& remote, const std::string& method,
                                const std::string& target, std::string body) {
    return parseAnswer(remote, requestBytes(remote, method, target, std::move(body)));
}

void openSocket(net::Loop& loop, const Remote& remote, const std::string& target,
                std::function<void(SocketOrFailure)> done) {
    connectTo(loop, remote, [=, &loop](Result<std::shared_ptr<net::Channel>> transport) {
        if (!transport) return done(tl::make_unexpected(SocketFailure{transport.error().message}));
        net::openWebSocket(
            loop, *transport, {"GET", target, headersFor(remote)},
            [=](std::shared_ptr<net::Channel> socket, const net::WebResponse& refusal) {
                if (socket) return done(std::move(socket));
                done(tl::make_unexpected(
                    SocketFailure{explainRefusal(remote, refusal), refusal.status / 100 == 4}));
            });
    });
}

std::string shownField(const nlohmann::json& object, const std::string& field) {
    const auto value = object.find(field);
    if (value == object.end() || value->is_null()) return "-";
    if (value->is_boolean() || value->is_object()) return *value == false ? "no" : "yes";
    std::string text = value->is_string() ? value->get<std::string>() : value->dump();
    return text.empty() ? "-" : withoutControls(std::move(text));
}

std::string tableOfFields(const nlohmann::json& objects, const std::vector<std::string>& fields) {
    std::vector<TableRow> rows{fields};
    for (const auto& object : objects) {
        auto& row = rows.emplace_back();
        for (const std::string& field : fields) row.push_back(shownField(object, field));
    }
    return formatTable(std::move(rows));
}

}  // namespace steplab::cli
