#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "server/budget.hpp"
#include "server/net/channel.hpp"

namespace steplab::net {

/// What the first bytes of a connection say it is.
enum class DetectedProtocol { undecided, gdb, dap, http, tls, unknown };

/// Gives `undecided` only while the bytes are the start of something known, so never for more than
/// 15 of them.
DetectedProtocol detectProtocol(std::string_view bytes);

/// What the socket says about the other end.
struct Peer {
    std::string address;
    std::string localAddress;  ///< It connected to this address of ours.
    bool isLoopback{};
    bool isOwnUser{};
    bool isSecure{};
    bool isOverLimit{};  ///< It is accepted only to be told that there is no room.
};

using Headers = std::map<std::string, std::string>;

/// A request as it arrived, before anything in it is believed.
struct WebRequest {
    std::string method;
    std::string target;
    Headers headers;  ///< Names are in lower case, and repeated ones are joined with commas.
    std::string body;
    bool isWebSocket{};
    /// It lasts as long as the connection, and counts that against its caller's quota.
    std::shared_ptr<Reservation> connection;

    /// Gives an empty text for a header that is missing.
    std::string header(const std::string& name) const {
        const auto found = headers.find(name);
        return found == headers.end() ? std::string{} : found->second;
    }
};

struct WebResponse {
    int status = 200;
    Headers headers;
    std::string body;
    /// These two are as in the service's `HttpResponse`.
    std::function<void(std::function<void(WebResponse)>)> readMore;
    std::shared_ptr<Reservation> memory;

    /// Setting this accepts a WebSocket. It is called unless the handshake fails.
    std::function<void(std::shared_ptr<Channel>)> onWebSocket;
    bool isBinary{};  ///< The WebSocket sends binary frames, not text.
};

/// Makes a response whose body is `{"error": message}`.
WebResponse errorResponse(int status, const std::string& message);

/// The listener hands a connection to this once it knows the protocol.
class RequestSink {
public:
    virtual ~RequestSink() = default;

    virtual void onRequest(const Peer& peer, WebRequest request,
                           std::function<void(WebResponse)> respond) = 0;
    /// Says whose budget holds the large body that follows this header.
    virtual void findAccount(const Peer& peer, const WebRequest& header,
                             std::function<void(Account)> reply) = 0;
    /// Takes gdb or DAP that comes straight on TCP or TLS.
    virtual void onStream(const Peer& peer, DetectedProtocol protocol,
                          std::shared_ptr<Channel> channel, std::string firstBytes) = 0;
};

}  // namespace steplab::net
