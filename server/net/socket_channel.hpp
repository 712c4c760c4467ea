#pragma once

#include <array>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <memory>

#include "server/net/channel.hpp"
#include "server/net/tls.hpp"

namespace steplab::net {

/// TCP, and TLS on it once a handshake is done. Nothing above this class knows which.
class SocketChannel final : public Channel, public std::enable_shared_from_this<SocketChannel> {
public:
    using HandshakeCallback = std::function<void(Result<>)>;

    /// The marker is held for as long as the socket is, so that its owner can count the open
    /// sockets.
    explicit SocketChannel(boost::asio::ip::tcp::socket socket,
                           std::shared_ptr<void> openMarker = {});
    ~SocketChannel() override;

    /// `hello` is what has been read of the client's first message.
    void acceptTls(const TlsContext& context, std::string hello, HandshakeCallback done);
    void connectTls(const TlsContext& context, const std::string& host, HandshakeCallback done);

    void read(ReadCallback done) override;
    void write(std::vector<std::string> messages, WriteCallback done) override;
    void close(std::string_view reason) override;
    void abortAfter(std::optional<std::chrono::milliseconds> delay) override;

private:
    struct Tls;

    void discardInput();

    boost::asio::ip::tcp::socket socket_;
    boost::asio::steady_timer deadline_;
    std::unique_ptr<Tls> tls_;
    std::shared_ptr<void> openMarker_;
    /// This is small, since every idle connection has one, and since each read is a turn on the
    /// loop.
    std::array<char, 4096> incoming_{};
    bool isReading_{};
    bool isClosing_{};
};

}  // namespace steplab::net
