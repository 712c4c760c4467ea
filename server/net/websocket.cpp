#include "server/net/websocket.hpp"

#include <boost/beast/websocket/stream.hpp>

#include "server/net/channel_stream.hpp"
#include "server/net/limits.hpp"

namespace steplab::net {

namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using ErrorCode = boost::system::error_code;

namespace {

/// A buffer that one large message has grown beyond this is given back.
constexpr std::size_t keptBufferBytes = 8192;
/// The channel below gives no more than this at a time.
constexpr std::size_t webSocketReadBytes = 4096;

/// Keeps as much of the reason as a close frame holds, and cuts between characters.
std::string_view closeFrameText(std::string_view reason) {
    std::size_t size = std::min(reason.size(), websocket::reason_string::static_capacity);
    while (size < reason.size() && (static_cast<unsigned char>(reason[size]) & 0xc0U) == 0x80)
        --size;
    return reason.substr(0, size);
}

struct AddHeaders {
    Headers headers;

    void operator()(websocket::request_type& request) const { addTo(request); }
    void operator()(websocket::response_type& response) const { addTo(response); }
    void addTo(http::fields& fields) const {
        for (const auto& [name, value] : headers) fields.set(name, value);
    }
};

class WebSocketChannel final : public Channel,
                               public std::enable_shared_from_this<WebSocketChannel> {
public:
    WebSocketChannel(Loop& loop, std::shared_ptr<Channel> transport, std::string unread,
                     bool isBinary, const Headers& handshakeHeaders)
        : stream_{loop, std::move(transport), std::move(unread)} {
        stream_.binary(isBinary);
        stream_.auto_fragment(false);
        stream_.read_message_max(maxPayloadBytes);
        stream_.set_option(websocket::stream_base::timeout{.handshake_timeout = handshakeTime,
                                                           .idle_timeout = webSocketSilence,
                                                           .keep_alive_pings = true});
        stream_.set_option(websocket::stream_base::decorator{AddHeaders{handshakeHeaders}});
    }

    void accept(const Headers& offer, std::function<void(std::shared_ptr<Channel>)> done) {
        websocket::request_type request{http::verb::get, "/", 11};
        AddHeaders{offer}(request);
        stream_.async_accept(request, [self = shared_from_this(), done](ErrorCode error) {
            if (error) return self->stream_.next_layer().channel().close("");
            done(self);
        });
    }

    void open(const WebRequest& request, WebSocketCallback done) {
        auto answer = std::make_shared<websocket::response_type>();
        answer->result(0);
        stream_.async_handshake(
            *answer, request.header("host"), request.target,
            [self = shared_from_this(), answer, done](ErrorCode error) {
                if (!error) return done(self, {});
                const bool isRefused = error == websocket::error::upgrade_declined;
                done(nullptr, {.status = isRefused ? static_cast<int>(answer->result_int()) : 0,
                               .body = answer->body()});
            });
    }

    void read(ReadCallback done) override {
        incoming_.clear();
        if (incoming_.capacity() > keptBufferBytes) incoming_.shrink_to_fit();
        readRest(std::move(done));
    }

    std::optional<std::string> takeMessage() override {
        // A small message is cheaper to copy than a new buffer is to make.
        if (incoming_.capacity() <= keptBufferBytes) return incoming_;
        return std::exchange(incoming_, {});
    }

    void limitInput(std::function<Result<>(std::size_t)> admit) override {
        admit_ = std::move(admit);
    }

    void write(std::vector<std::string> messages, WriteCallback done) override {
        outgoing_ = std::move(messages);
        writeFrom(0, std::move(done));
    }

    void close(std::string_view reason) override {
        if (!stream_.is_open()) return stream_.next_layer().channel().close("");
        abortAfter(closingTime);
        if (reason.empty()) reason = refusal_;
        const auto code =
            reason.empty() ? websocket::close_code::normal : websocket::close_code::going_away;
        stream_.async_close({code, closeFrameText(reason)},
                            [self = shared_from_this()](ErrorCode) {});
    }

    void abortAfter(std::optional<std::chrono::milliseconds> delay) override {
        stream_.next_layer().channel().abortAfter(delay);
    }

private:
    void readRest(ReadCallback done) {
        const std::size_t before = incoming_.size();
        auto onRead = [self = shared_from_this(), before, done = std::move(done)](
                          ErrorCode error, std::size_t count) mutable {
            std::string& message = self->incoming_;
            message.resize(before + count);
            if (error) return done({});
            if (const Result<> room = self->admit_(message.size()); !room) {
                self->refusal_ = room.error().message;
                std::string{}.swap(message);
                return done({});
            }
            if (message.empty() || !self->stream_.is_message_done())
                return self->readRest(std::move(done));
            done(message);
        };
        makeRoomInMessage(incoming_, webSocketReadBytes);
        incoming_.resize(before + webSocketReadBytes);
        stream_.async_read_some(boost::asio::buffer(incoming_) + before, std::move(onRead));
    }

    void writeFrom(std::size_t index, WriteCallback done) {
        const bool isLast = index + 1 == outgoing_.size();
        stream_.next_layer().hold(!isLast);
        stream_.async_write(boost::asio::buffer(outgoing_[index]),
                            [self = shared_from_this(), index, isLast, done = std::move(done)](
                                ErrorCode error, std::size_t) mutable {
                                if (!error && !isLast)
                                    return self->writeFrom(index + 1, std::move(done));
                                self->stream_.next_layer().hold(false);
                                self->outgoing_ = {};
                                done(!error);
                            });
    }

    /// It has no compression, which would cost each connection 300 KB.
    websocket::stream<ChannelStream, false> stream_;
    std::string incoming_;
    std::function<Result<>(std::size_t)> admit_ = [](std::size_t) { return Result<>{}; };
    std::string refusal_;  ///< It says why we stopped reading, if it was our choice.
    std::vector<std::string> outgoing_;
};

}  // namespace

void acceptWebSocket(Loop& loop, std::shared_ptr<Channel> transport, std::string unread,
                     const Headers& offer, WebResponse response) {
    std::make_shared<WebSocketChannel>(loop, std::move(transport), std::move(unread),
                                       response.isBinary, response.headers)
        ->accept(offer, std::move(response.onWebSocket));
}

void openWebSocket(Loop& loop, std::shared_ptr<Channel> transport, const WebRequest& request,
                   WebSocketCallback done) {
    std::make_shared<WebSocketChannel>(loop, std::move(transport), "", true, request.headers)
        ->open(request, std::move(done));
}

}  // namespace steplab::net
