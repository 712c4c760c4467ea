#pragma once

#include <deque>

#include "protocols/gdb/framing.hpp"
#include "protocols/protocol.hpp"

namespace steplab::gdb {

/// Packets to and from one peer: acknowledgements, resending, and those that wait their turn.
class Channel {
public:
    /// gdb sends one packet and waits. A peer that is this far ahead is not reading: it is dropped.
    static constexpr std::size_t maxWaitingBytes = std::size_t{1} << 20U;

    explicit Channel(Wire& wire) : wire_{wire} {}

    void enqueue(Frame frame);
    /// The next sound packet, unless the peer is behind in reading. Unsound ones are answered here.
    std::optional<std::string> next();
    bool hasWaiting() const { return !waiting_.empty(); }

    void send(std::string_view payload);
    void resend();
    /// Text for the user's console.
    void print(std::string_view text);
    /// Keeps gdb from timing out. It is a notification that gdb does not know, and so passes over.
    void sendKeepAlive();

    void stopAcknowledging() { acknowledges_ = false; }
    bool isBacklogged() const { return wire_.isBacklogged(); }
    void close();

private:
    Wire& wire_;
    std::deque<Frame> waiting_;
    std::size_t waitingBytes_{};
    std::string lastSent_;
    bool acknowledges_ = true;
    bool isClosed_{};
};

}  // namespace steplab::gdb
