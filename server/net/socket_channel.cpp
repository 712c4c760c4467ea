#include "server/net/socket_channel.hpp"

#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/write.hpp>
#include <utility>

#include "server/net/limits.hpp"
#include "server/platform.hpp"

namespace steplab::net {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

struct SocketChannel::Tls {
    Tls(asio::ip::tcp::socket& socket, const TlsContext& settings)
        : context{settings.share()}, stream{socket, context} {}

    asio::ssl::context context;
    asio::ssl::stream<asio::ip::tcp::socket&> stream;
};

SocketChannel::SocketChannel(asio::ip::tcp::socket socket, std::shared_ptr<void> openMarker)
    : socket_{std::move(socket)},
      deadline_{socket_.get_executor()},
      openMarker_{std::move(openMarker)} {
    ErrorCode ignored;
    // Otherwise a reply that follows another waits 40 ms for its acknowledgement.
    socket_.set_option(asio::ip::tcp::no_delay{true}, ignored);
    platform::probeWhenIdle(socket_.native_handle());
}

SocketChannel::~SocketChannel() = default;

void SocketChannel::acceptTls(const TlsContext& context, std::string hello,
                              HandshakeCallback done) {
    tls_ = std::make_unique<Tls>(socket_, context);
    auto bytes = std::make_shared<const std::string>(std::move(hello));
    tls_->stream.async_handshake(
        asio::ssl::stream_base::server, asio::buffer(*bytes),
        [self = shared_from_this(), bytes, done = std::move(done)](ErrorCode error, std::size_t) {
            done(error ? fail(error.message()) : Result<>{});
        });
}

void SocketChannel::connectTls(const TlsContext& context, const std::string& host,
                               HandshakeCallback done) {
    tls_ = std::make_unique<Tls>(socket_, context);
    expectHost(tls_->stream.native_handle(), host);
    tls_->stream.async_handshake(
        asio::ssl::stream_base::client,
        [self = shared_from_this(), done = std::move(done)](ErrorCode error) {
            if (!error) return done({});
            const auto problem = certificateProblem(self->tls_->stream.native_handle());
            done(fail(problem ? "its certificate is not trusted: " + *problem
                              : "it does not answer in TLS: " + error.message()));
        });
}

void SocketChannel::read(ReadCallback done) {
    isReading_ = true;
    auto finish = [self = shared_from_this(), done = std::move(done)](ErrorCode,
                                                                      std::size_t count) {
        self->isReading_ = false;
        if (self->isClosing_) {
            self->discardInput();
            count = 0;
        }
        done({self->incoming_.data(), count});
    };
    if (tls_) {
        tls_->stream.async_read_some(asio::buffer(incoming_), std::move(finish));
    } else {
        socket_.async_read_some(asio::buffer(incoming_), std::move(finish));
    }
}

void SocketChannel::write(std::vector<std::string> messages, WriteCallback done) {
    auto bytes = std::make_shared<const Outgoing>(std::move(messages));
    auto finish = [self = shared_from_this(), bytes, done = std::move(done)](
                      ErrorCode error, std::size_t) { done(!error); };
    if (tls_) {
        asio::async_write(tls_->stream, bytes->buffers<asio::const_buffer>(), std::move(finish));
    } else {
        asio::async_write(socket_, bytes->buffers<asio::const_buffer>(), std::move(finish));
    }
}

void SocketChannel::close(std::string_view /*reason*/) {
    if (isClosing_) return;
    abortAfter(closingTime);
    isClosing_ = true;
    auto stopSending = [self = shared_from_this()](ErrorCode ignored) {
        self->socket_.shutdown(asio::socket_base::shutdown_send, ignored);
        if (!self->isReading_) self->discardInput();
    };
    if (tls_ && !isReading_) {
        tls_->stream.async_shutdown(std::move(stopSending));
    } else {
        stopSending({});
    }
}

void SocketChannel::abortAfter(std::optional<std::chrono::milliseconds> delay) {
    if (isClosing_ && delay.value_or(closingTime) >= closingTime) return;
    deadline_.expires_at(delay ? std::chrono::steady_clock::now() + *delay
                               : std::chrono::steady_clock::time_point::max());
    if (!delay) return;
    deadline_.async_wait([weak = weak_from_this()](ErrorCode error) {
        const auto self = weak.lock();
        // The deadline may have been moved after this handler was queued.
        if (!error && self && self->deadline_.expiry() <= std::chrono::steady_clock::now()) {
            self->socket_.close(error);
        }
    });
}

/// Closing a socket with unread input resets it, and the peer may then lose what we sent last.
void SocketChannel::discardInput() {
    socket_.async_read_some(asio::buffer(incoming_),
                            [self = shared_from_this()](ErrorCode error, std::size_t) {
                                if (error) return static_cast<void>(self->socket_.close(error));
                                self->discardInput();
                            });
}

}  // namespace steplab::net
