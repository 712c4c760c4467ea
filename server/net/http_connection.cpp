#include "server/net/http_connection.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text/ascii.hpp"
#include "server/net/await.hpp"
#include "server/net/http_parsing.hpp"
#include "server/net/limits.hpp"
#include "server/net/websocket.hpp"

namespace steplab::net {

namespace http = boost::beast::http;
using ErrorCode = boost::system::error_code;

namespace {

using RequestParser = http::request_parser<http::string_body>;

/// Parses what has arrived, or reads more if nothing could be parsed.
Task<ErrorCode> advance(Channel& channel, RequestParser& parser, std::string& unread) {
    const ErrorCode error = parseSome(parser, unread);
    if (error != http::error::need_more) co_return error;
    // Beast sets no limit on the header of a chunk, or on trailers.
    if (unread.size() > maxHttpHeaderBytes) co_return http::error::header_limit;
    const std::string_view more = co_await readFrom(channel);
    if (more.empty()) co_return http::error::end_of_stream;
    unread += more;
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
    return errorResponse(400, "the request is not valid HTTP: " + error.message());
}

WebRequest headerOf(const RequestParser& parser) {
    const auto& message = parser.get();
    WebRequest request{.method = std::string{message.method_string()},
                       .target = std::string{message.target()}};
    for (const auto& field : message) {
        const auto [entry, isFirst] = request.headers.try_emplace(lowerCased(field.name_string()));
        if (!isFirst) entry->second += ", ";
        entry->second += std::string_view{field.value()};
    }
    request.isWebSocket = parser.upgrade() && request.method == "GET" &&
                          lowerCased(request.header("upgrade")) == "websocket";
    return request;
}

/// `lengthField` says how the body ends.
std::string serializeHeader(const WebResponse& response, std::string_view lengthField) {
    const auto status = static_cast<unsigned>(response.status);
    std::string text =
        fmt::format("HTTP/1.1 {} {}\r\n", status,
                    std::string_view{http::obsolete_reason(http::int_to_status(status))});
    for (auto [name, value] : response.headers) {
        // A file's name in a header may come from a user.
        std::ranges::replace_if(value, [](unsigned char each) { return each < ' '; }, ' ');
        text += fmt::format("{}: {}\r\n", name, value);
    }
    return fmt::format("{}{}\r\n", text, lengthField);
}

/// One request and its response.
class HttpExchange {
public:
    HttpExchange(RequestSink& sink, const Peer& peer, Channel& channel)
        : sink_{sink}, peer_{peer}, channel_{channel} {
        parser_.header_limit(maxHttpHeaderBytes);
        parser_.body_limit(maxPayloadBytes);
    }

    /// An error is the response that refuses the request, or nothing if the peer has left.
    using Received = tl::expected<WebRequest, std::optional<WebResponse>>;

    Task<Received> receive(std::string& unread) {
        ErrorCode error;
        while (!error && !parser_.is_header_done()) {
            error = co_await advance(channel_, parser_, unread);
        }
        if (error) co_return refusalFor(error);
        WebRequest request = headerOf(parser_);
        if (!parser_.is_done()) co_await prepareForBody(request);
        std::string& body = parser_.get().body();
        while (!error && !parser_.is_done()) {
            // A declared length counts at once, since Beast reserves it.
            const auto room =
                memory_.resizeUnlessSmall(parser_.content_length().value_or(body.size()));
            if (!room) {
                co_return tl::unexpected{errorResponse(room.error().status, room.error().message)};
            }
            if (parser_.chunked()) makeRoomInMessage(body, unread.size());
            error = co_await advance(channel_, parser_, unread);
        }
        if (error) co_return refusalFor(error);
        request.body = std::move(body);
        co_return request;
    }

    /// Gives false if the connection cannot carry another request.
    Task<bool> send(WebResponse response) {
        const bool isChunked = response.readMore && parser_.get().version() >= 11;
        const bool isKeptAlive = parser_.is_done() && parser_.keep_alive() && !peer_.isOverLimit &&
                                 (isChunked || !response.readMore) &&
                                 !response.headers.contains("Connection");
        response.headers["Connection"] = isKeptAlive ? "keep-alive" : "close";
        std::string lengthField = isChunked ? "Transfer-Encoding: chunked\r\n" : "";
        if (!response.readMore)
            lengthField = fmt::format("Content-Length: {}\r\n", response.body.size());
        std::string header = serializeHeader(response, lengthField);
        if (parser_.get().method() == http::verb::head) {
            const bool isWritten = co_await sendPart(std::move(header), "", false, true);
            co_return (isWritten && isKeptAlive);
        }
        while (true) {
            const bool isLast = !response.readMore;
            const bool isWritten = co_await sendPart(std::exchange(header, {}),
                                                     std::move(response.body), isChunked, isLast);
            if (!isWritten || isLast) co_return (isWritten && isKeptAlive);
            channel_.abortAfter(std::nullopt);
            response = co_await awaitCallback<WebResponse>([&](auto deliver) {
                std::exchange(response.readMore, nullptr)(std::move(deliver));
            });
            // With no last chunk, the peer can tell that the body was cut short.
            if (response.status >= 400) co_return false;
        }
    }

private:
    static Received refusalFor(ErrorCode error) {
        if (error == http::error::end_of_stream) return tl::unexpected{std::nullopt};
        return tl::unexpected{explainBadRequest(error)};
    }

    Task<> prepareForBody(const WebRequest& header) {
        channel_.abortAfter(transferTime);
        parser_.eager(true);
        if (parser_.content_length().value_or(maxPayloadBytes) > smallMessageBytes) {
            const Account account = co_await awaitCallback<Account>(
                [&](auto reply) { sink_.findAccount(peer_, header, std::move(reply)); });
            memory_ = Reservation{account.memory};
            const TaskExecutor task = co_await thisTask;
            task.activity().payer = account.payer;
        }
        if (parser_.get().count(http::field::expect) != 0) {
            co_await writeTo(channel_, "HTTP/1.1 100 Continue\r\n\r\n");
        }
    }

    Task<bool> sendPart(std::string before, std::string bytes, bool isChunked, bool isLast) {
        std::string after;
        if (isChunked && !bytes.empty()) {
            before += fmt::format("{:x}\r\n", bytes.size());
            after = "\r\n";
        }
        if (isChunked && isLast) after += "0\r\n\r\n";
        channel_.abortAfter(transferTime);
        return writeTo(channel_, std::move(before), std::move(bytes), std::move(after));
    }

    RequestSink& sink_;
    const Peer& peer_;
    Channel& channel_;
    RequestParser parser_;
    Reservation memory_;  ///< A large body counts until it has been answered.
};

}  // namespace

Task<> serveHttp(Loop& loop, RequestSink& sink, const Peer& peer, std::shared_ptr<Channel> channel,
                 std::string& unread) {
    const TaskExecutor task = co_await thisTask;
    const auto counted = std::make_shared<Reservation>();
    for (bool isKeptAlive = true; isKeptAlive;) {
        // A proxy's connection carries the next request for somebody else.
        task.activity().payer = peer.address;
        HttpExchange exchange{sink, peer, *channel};
        HttpExchange::Received request = co_await exchange.receive(unread);
        if (!request && !request.error()) break;

        WebResponse response;
        if (request) {
            const Headers offer = request->isWebSocket ? request->headers : Headers{};
            request->connection = counted;
            channel->abortAfter(std::nullopt);
            response = co_await awaitCallback<WebResponse>([&](auto respond) {
                sink.onRequest(peer, std::move(*request), std::move(respond));
            });
            if (response.onWebSocket) {
                acceptWebSocket(loop, std::move(channel), std::move(unread), offer,
                                std::move(response));
                co_return;
            }
        } else {
            response = std::move(*request.error());
        }
        isKeptAlive = co_await exchange.send(std::move(response));
    }
    channel->close("");
}

}  // namespace steplab::net
