#include "server/net/dial.hpp"

#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>

#include "server/net/limits.hpp"
#include "server/net/socket_channel.hpp"

namespace steplab::net {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;
using Tcp = asio::ip::tcp;

namespace {

void secureAsClient(std::shared_ptr<SocketChannel> channel, const TlsContext& tls,
                    const std::string& host, DialCallback done) {
    channel->abortAfter(handshakeTime);
    channel->connectTls(tls, host, [channel, done = std::move(done)](Result<> secured) {
        if (!secured) return done(fail(secured.error()));
        channel->abortAfter(std::nullopt);
        done(channel);
    });
}

}  // namespace

void dial(Loop& loop, const Endpoint& endpoint, const std::optional<TlsContext>& tls,
          DialCallback done) {
    ErrorCode unresolved;
    const auto addresses = Tcp::resolver{loop.context()}.resolve(
        endpoint.host, std::to_string(endpoint.port), Tcp::resolver::numeric_service, unresolved);
    if (unresolved) return loop.defer([done, unresolved] { done(fail(unresolved.message())); });

    auto socket = std::make_shared<Tcp::socket>(loop.context());
    loop.after(handshakeTime, [weak = std::weak_ptr{socket}] {
        if (const auto waiting = weak.lock()) waiting->close();
    });
    asio::async_connect(*socket, addresses, [=](ErrorCode error, const Tcp::endpoint&) {
        if (error == asio::error::operation_aborted) error = asio::error::timed_out;
        if (error) return done(fail(error.message()));
        auto channel = std::make_shared<SocketChannel>(std::move(*socket));
        if (!tls) return done(channel);
        secureAsClient(channel, *tls, endpoint.host, done);
    });
}

}  // namespace steplab::net
