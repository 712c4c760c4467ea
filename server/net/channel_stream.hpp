#pragma once

#include <algorithm>
#include <boost/asio/buffer.hpp>
#include <boost/asio/error.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/beast/core/role.hpp>
#include <memory>
#include <string>
#include <utility>

#include "server/budget.hpp"
#include "server/net/channel.hpp"
#include "server/net/loop.hpp"

namespace steplab::net {

/// A channel as the stream that Beast wants, so that its templates are compiled once and not for
/// each transport. Every handler keeps the stream's owner alive.
class ChannelStream {
public:
    // NOLINTBEGIN(readability-identifier-naming): the names that Beast looks for
    using executor_type = boost::asio::io_context::executor_type;

    ChannelStream(Loop& loop, std::shared_ptr<Channel> channel, std::string unread)
        : loop_{loop}, channel_{std::move(channel)}, early_{std::move(unread)}, unread_{early_} {}

    executor_type get_executor() const { return loop_.context().get_executor(); }

    template <class Buffers, class Handler>
    void async_read_some(const Buffers& buffers, Handler&& handler) {
        auto deliver = [this, buffers, done = erase(std::forward<Handler>(handler))] {
            if (unread_.empty()) return done(boost::asio::error::eof, 0);
            const std::size_t count =
                boost::asio::buffer_copy(buffers, boost::asio::buffer(unread_));
            unread_.remove_prefix(count);
            done({}, count);
        };
        if (!unread_.empty()) return loop_.defer(std::move(deliver));
        channel_->read([this, deliver = std::move(deliver)](std::string_view bytes) {
            unread_ = bytes;
            deliver();
        });
    }

    template <class Buffers, class Handler>
    void async_write_some(const Buffers& buffers, Handler&& handler) {
        // Beast comes back for the rest, so a large message is copied over many turns.
        const std::size_t size = std::min(boost::asio::buffer_size(buffers), smallMessageBytes);
        std::string& bytes = held_.emplace_back(size, '\0');
        const std::size_t count = boost::asio::buffer_copy(boost::asio::buffer(bytes), buffers);
        auto finish = [count, done = erase(std::forward<Handler>(handler))](bool isWritten) {
            if (!isWritten) return done(boost::asio::error::broken_pipe, 0);
            done({}, count);
        };
        if (isHolding_) return loop_.defer([finish = std::move(finish)] { finish(true); });
        channel_->write(std::exchange(held_, {}), std::move(finish));
    }

    template <class Handler>
    friend void async_teardown(boost::beast::role_type /*role*/, ChannelStream& stream,
                               Handler&& handler) {
        stream.channel_->close("");
        auto done = std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler));
        stream.loop_.defer([done] { (*done)(boost::system::error_code{}); });
    }

    friend void beast_close_socket(ChannelStream& stream) { stream.channel_->close(""); }
    // NOLINTEND(readability-identifier-naming)

    /// While this is on, writes are kept back and go out with the next one.
    void hold(bool isHolding) { isHolding_ = isHolding; }

    Channel& channel() { return *channel_; }

private:
    using Completion = std::function<void(boost::system::error_code, std::size_t)>;

    template <class Handler>
    static Completion erase(Handler&& handler) {
        auto shared = std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler));
        return [shared](boost::system::error_code error, std::size_t count) {
            (*shared)(error, count);
        };
    }

    Loop& loop_;
    std::shared_ptr<Channel> channel_;
    std::string early_;
    std::string_view unread_;
    std::vector<std::string> held_;
    bool isHolding_{};
};

}  // namespace steplab::net
