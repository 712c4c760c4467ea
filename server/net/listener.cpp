#include "server/net/listener.hpp"

#include <fmt/core.h>

#include <boost/asio/io_context.hpp>

#include "server/log.hpp"
#include "server/net/await.hpp"
#include "server/net/http_connection.hpp"
#include "server/net/limits.hpp"
#include "server/net/socket_channel.hpp"
#include "server/platform.hpp"

namespace steplab::net {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;
using Tcp = asio::ip::tcp;

namespace {

/// Beyond the limit, this many connections at a time are told why. Further ones are just closed.
constexpr std::size_t maxBeingRefused = 16;

/// Without a descriptor to accept with, trying again at once would spin.
constexpr std::chrono::milliseconds acceptPause{100};

/// Gives an IPv4 peer of an IPv6 socket its IPv4 address.
asio::ip::address plainAddress(const Tcp::endpoint& endpoint) {
    const auto address = endpoint.address();
    if (!address.is_v6() || !address.to_v6().is_v4_mapped()) return address;
    return asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6());
}

std::optional<Peer> describePeer(Tcp::socket& socket) {
    ErrorCode error;
    const auto theirs = plainAddress(socket.remote_endpoint(error));
    if (error) return std::nullopt;
    return Peer{
        .address = theirs.to_string(),
        .localAddress = plainAddress(socket.local_endpoint(error)).to_string(),
        .isLoopback = theirs.is_loopback(),
        .isOwnUser = theirs.is_loopback() && platform::isPeerOwnUser(socket.native_handle())};
}

Task<DetectedProtocol> readUntilDetected(Channel& channel, std::string& bytes) {
    bytes.clear();
    while (detectProtocol(bytes) == DetectedProtocol::undecided) {
        const std::string_view more = co_await readFrom(channel);
        if (more.empty()) co_return DetectedProtocol::unknown;
        bytes += more;
    }
    co_return detectProtocol(bytes);
}

Task<Result<>> secure(SocketChannel& channel, const TlsContext& tls, const std::string& hello) {
    return awaitCallback<Result<>>(
        [&](auto done) { channel.acceptTls(tls, hello, std::move(done)); });
}

}  // namespace

class Listener::Port {
public:
    explicit Port(Loop& loop) : loop{loop}, acceptor{loop.context()}, tasks{loop} {}

    Task<> acceptAll(std::size_t maxConnections) {
        ErrorCode previous;
        while (acceptor.is_open()) {
            Tcp::socket socket{loop.context()};
            const ErrorCode error = co_await awaitCallback<ErrorCode>(
                [&](auto done) { acceptor.async_accept(socket, std::move(done)); });
            if (!error) {
                startConnection(std::move(socket), maxConnections);
            } else if (acceptor.is_open()) {
                if (error != previous) log::warning("cannot accept for now: " + error.message());
                co_await sleepFor(acceptPause);
            }
            previous = error;
        }
    }

    std::size_t openCount() const { return static_cast<std::size_t>(openMarker_.use_count()) - 1; }

    Loop& loop;
    Tcp::acceptor acceptor;
    RequestSink* sink{};
    const std::optional<TlsContext>* tls{};
    ListenerCounts counts;
    TaskGroup tasks;

private:
    void startConnection(Tcp::socket socket, std::size_t maxConnections) {
        const bool isOverLimit = openCount() >= maxConnections;
        ++(isOverLimit ? counts.refused : counts.accepted);
        if (openCount() >= maxConnections + maxBeingRefused) return;
        auto peer = describePeer(socket);
        if (!peer) return;
        peer->isOverLimit = isOverLimit;
        const Activity activity{peer->address, "a connection from " + peer->address};
        tasks.spawn(activity,
                    serveConnection(std::make_shared<SocketChannel>(std::move(socket), openMarker_),
                                    std::move(*peer)));
    }

    Task<> serveConnection(std::shared_ptr<SocketChannel> channel, Peer peer) {
        channel->abortAfter(handshakeTime);
        std::string bytes;
        DetectedProtocol protocol = co_await readUntilDetected(*channel, bytes);
        if (protocol == DetectedProtocol::tls && *tls) {
            const Result<> secured = co_await secure(*channel, **tls, bytes);
            if (!secured) {
                log::debug(
                    fmt::format("{}: TLS failed: {}", peer.address, secured.error().message));
                co_return;
            }
            peer.isSecure = true;
            protocol = co_await readUntilDetected(*channel, bytes);
        }

        if (protocol == DetectedProtocol::http) {
            co_await serveHttp(loop, *sink, peer, channel, bytes);
        } else if (protocol == DetectedProtocol::gdb || protocol == DetectedProtocol::dap) {
            channel->abortAfter(std::nullopt);
            sink->onStream(peer, protocol, channel, std::move(bytes));
        } else if (!bytes.empty()) {
            log::debug(peer.address + ": closed, its first bytes are no protocol of ours");
        }
    }

    /// Every open socket holds a copy.
    std::shared_ptr<void> openMarker_ = std::make_shared<char>();
};

Result<Listener> Listener::open(Loop& loop, const Endpoint& endpoint) {
    Listener listener;
    listener.port_ = std::make_shared<Port>(loop);
    try {
        // `localhost` has two addresses, and gdb tries this one first.
        const std::string host = endpoint.host == "localhost" ? "127.0.0.1" : endpoint.host;
        const auto found = Tcp::resolver{loop.context()}.resolve(
            host, std::to_string(endpoint.port), Tcp::resolver::passive);
        listener.port_->acceptor = Tcp::acceptor{loop.context(), found.begin()->endpoint()};
    } catch (const boost::system::system_error& error) {
        return fail(
            fmt::format("cannot listen on {}: {}", endpoint.text(), error.code().message()));
    }
    return listener;
}

Endpoint Listener::endpoint() const {
    const auto bound = port_->acceptor.local_endpoint();
    return {bound.address().to_string(), bound.port()};
}

bool Listener::isLoopback() const {
    return plainAddress(port_->acceptor.local_endpoint()).is_loopback();
}

ListenerCounts Listener::counts() const {
    ListenerCounts counts = port_->counts;
    counts.open = port_->openCount();
    return counts;
}

void Listener::start(RequestSink& sink, const std::optional<TlsContext>& tls,
                     std::size_t maxConnections) {
    port_->sink = &sink;
    port_->tls = &tls;
    port_->tasks.spawn({"the port", "accepting connections"}, port_->acceptAll(maxConnections));
}

void Listener::stop() {
    port_->acceptor.close();
}

}  // namespace steplab::net
