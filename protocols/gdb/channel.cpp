#include "protocols/gdb/channel.hpp"

#include <fmt/core.h>

#include <utility>

#include "protocols/gdb/fields.hpp"

namespace steplab::gdb {
namespace {

std::size_t sizeInQueue(const Frame& frame) {
    return sizeof frame + frame.payload.size();
}

}  // namespace

void Channel::enqueue(Frame frame) {
    if (isClosed_) return;
    waitingBytes_ += sizeInQueue(frame);
    waiting_.push_back(std::move(frame));
    if (waitingBytes_ > maxWaitingBytes) {
        send("E.too many packets are waiting for their replies to be read");
        close();
    }
}

std::optional<std::string> Channel::next() {
    while (!waiting_.empty() && !isBacklogged()) {
        Frame frame = std::move(waiting_.front());
        waiting_.pop_front();
        waitingBytes_ -= sizeInQueue(frame);

        if (acknowledges_) wire_.send(frame.kind == Frame::Kind::corrupt ? "-" : "+");
        if (frame.kind == Frame::Kind::packet) return std::move(frame.payload);
        if (frame.kind == Frame::Kind::oversized) {
            send(fmt::format("E.a packet may hold at most {} bytes", maxPacketBytes));
        } else if (!acknowledges_) {
            send("E01");
        }
    }
    return std::nullopt;
}

void Channel::send(std::string_view payload) {
    sendPacket(framed(payload));
}

void Channel::sendPacket(std::string packet) {
    if (isClosed_) return;
    if (acknowledges_) lastSent_ = packet;
    wire_.send(std::move(packet));
}

void Channel::resend() {
    if (acknowledges_ && !isClosed_ && !isBacklogged() && !lastSent_.empty()) wire_.send(lastSent_);
}

void Channel::print(std::string_view text) {
    sendPackets(packetsToPrint(text));
}

std::vector<std::string> Channel::packetsToPrint(std::string_view text) {
    std::vector<std::string> packets;
    for (std::size_t at = 0; at < text.size(); at += maxReplyData) {
        packets.push_back(framed("O" + toHex(text.substr(at, maxReplyData))));
    }
    return packets;
}

void Channel::sendPackets(std::vector<std::string> packets) {
    for (std::string& packet : packets) sendPacket(std::move(packet));
}

void Channel::sendKeepAlive() {
    if (!isClosed_ && !isBacklogged()) wire_.send(framed("Steplab:working", '%'));
}

void Channel::close() {
    waiting_.clear();
    waitingBytes_ = 0;
    if (!std::exchange(isClosed_, true)) wire_.close();
}

}  // namespace steplab::gdb
