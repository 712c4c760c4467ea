#include "server/net/http_connection.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text/ascii.hpp"
#include "server/net/await.hpp"
#include "server/net/http_parsing.hpp"
#include "server/net/limits.hpp"
#include "server/net/websocket.hpp"

namespace steplab::net {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using ErrorCode = boost::system::error_code;

namespace {

using RequestParser = http::request_parser<http::string_body>;

asio::awaitable<ErrorCode> readRequest(Channel& channel, RequestParser& parser, std::string& unread,
                                       InputReservation& held) {
    parser.header_limit(maxHttpHeaderBytes);
    parser.body_limit(maxPayloadBytes);
    while (!parser.is_done()) {
        const bool hadHeader = parser.is_header_done();
        // Beast reserves a declared length at once.
        if (hadHeader &&
            !held.resize(parser.content_length().value_or(parser.get().body().size()))) {
            co_return http::error::buffer_overflow;
        }
        const ErrorCode error = parseSome(parser, unread);
        if (error == http::error::need_more) {
            // Beast sets no limit on the header of a chunk, or on trailers.
            if (unread.size() > maxHttpHeaderBytes) co_return http::error::header_limit;
            const std::string_view more = co_await readFrom(channel);
            if (more.empty()) co_return http::error::end_of_stream;
            unread += more;
        } else if (error) {
            co_return error;
        } else if (!hadHeader && !parser.is_done()) {
            channel.abortAfter(transferTime);
            parser.eager(true);
            if (parser.get().count(http::field::expect) != 0) {
                co_await writeTo(channel, "HTTP/1.1 100 Continue\r\n\r\n");
            }
        }
    }
    co_return ErrorCode{};
}

WebResponse explainBadRequest(ErrorCode error) {
    if (error == http::error::header_limit) {
        return errorResponse(431, fmt::format("the header is larger than the limit of {} bytes",
                                              maxHttpHeaderBytes));
    }
    if (error == http::error::body_limit) {
        return errorResponse(
            413, fmt::format("the body is larger than the limit of {} bytes", maxPayloadBytes));
    }
    if (error == http::error::buffer_overflow)
        return errorResponse(503, std::string{InputReservation::refusal});
    return errorResponse(400, "the request is not valid HTTP: " + error.message());
}

WebRequest takeRequest(RequestParser& parser) {
    auto& message = parser.get();
    WebRequest request{.method = std::string{message.method_string()},
                       .target = std::string{message.target()},
                       .body = std::move(message.body())};
    for (const auto& field : message) {
        const auto [entry, isFirst] = request.headers.try_emplace(lowerCased(field.name_string()));
        if (!isFirst) entry->second += ", ";
        entry->second += std::string_view{field.value()};
    }
    request.isWebSocket = parser.upgrade() && request.method == "GET" &&
                          lowerCased(request.header("upgrade")) == "websocket";
    return request;
}

std::string serializeResponse(const WebResponse& response, bool hasBody, bool isKeptAlive) {
    const auto status = static_cast<unsigned>(response.status);
    std::string text =
        fmt::format("HTTP/1.1 {} {}\r\n", status,
                    std::string_view{http::obsolete_reason(http::int_to_status(status))});
    for (auto [name, value] : response.headers) {
        // A file's name in a header may come from a user.
        std::ranges::replace_if(value, [](unsigned char each) { return each < ' '; }, ' ');
        text += fmt::format("{}: {}\r\n", name, value);
    }
    text += fmt::format("Content-Length: {}\r\nConnection: {}\r\n\r\n", response.body.size(),
                        isKeptAlive ? "keep-alive" : "close");
    if (hasBody) text += response.body;
    return text;
}

asio::awaitable<WebResponse> askSink(RequestSink& sink, const Peer& peer, WebRequest& request) {
    return awaitCallback<WebResponse>(
        [&](auto respond) { sink.onRequest(peer, std::move(request), std::move(respond)); });
}

}  // namespace

asio::awaitable<void> serveHttp(Loop& loop, RequestSink& sink, const Peer& peer,
                                std::shared_ptr<Channel> channel, std::string& unread) {
    for (bool isKeptAlive = true; isKeptAlive;) {
        RequestParser parser;
        // A large body also counts while it waits to be parsed.
        InputReservation held;
        const ErrorCode error = co_await readRequest(*channel, parser, unread, held);
        if (error == http::error::end_of_stream) break;

        WebResponse response;
        if (error) {
            response = explainBadRequest(error);
        } else {
            WebRequest request = takeRequest(parser);
            const Headers offer = request.isWebSocket ? request.headers : Headers{};
            channel->abortAfter(std::nullopt);
            response = co_await askSink(sink, peer, request);
            if (response.onWebSocket) {
                acceptWebSocket(loop, std::move(channel), std::move(unread), offer,
                                std::move(response));
                co_return;
            }
        }

        isKeptAlive = !error && parser.keep_alive() && !peer.isOverLimit;
        const bool hasBody = parser.get().method() != http::verb::head;
        channel->abortAfter(transferTime);
        const bool isWritten =
            co_await writeTo(*channel, serializeResponse(response, hasBody, isKeptAlive));
        if (!isWritten) co_return;
    }
    channel->close("");
}

}  // namespace steplab::net
