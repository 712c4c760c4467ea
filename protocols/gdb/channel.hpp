#pragma once

#include <deque>
#include <vector>

#include "protocols/gdb/framing.hpp"
#include "protocols/protocol.hpp"

namespace steplab::gdb {

/// A channel carries packets to and from one client. It acknowledges, resends and queues them.
class Channel {
public:
    /// gdb sends one packet and waits. A client that is this far ahead is not reading its replies,
    /// so it is dropped.
    static constexpr std::size_t maxWaitingBytes = std::size_t{1} << 20U;

    explicit Channel(Wire& wire) : wire_{wire} {}

    void enqueue(Frame frame);
    /// Returns the next valid packet, unless the client is behind in reading. Corrupt and oversized
    /// packets are answered here.
    std::optional<std::string> next();
    bool hasWaiting() const { return !waiting_.empty(); }
    std::size_t waitingBytes() const { return waitingBytes_; }

    void send(std::string_view payload);
    void resend();
    /// Prints text on the user's console.
    void print(std::string_view text);
    /// These are the two halves of `print`. Any thread may do the first.
    static std::vector<std::string> packetsToPrint(std::string_view text);
    void sendPackets(std::vector<std::string> packets);
    /// Keeps gdb from timing out, with a notification that gdb does not know and so ignores.
    void sendKeepAlive();

    void stopAcknowledging() { acknowledges_ = false; }
    bool isBacklogged() const { return wire_.isBacklogged(); }
    void close();

private:
    void sendPacket(std::string packet);

    Wire& wire_;
    std::deque<Frame> waiting_;
    std::size_t waitingBytes_{};
    std::string lastSent_;
    bool acknowledges_ = true;
    bool isClosed_{};
};

}  // namespace steplab::gdb
