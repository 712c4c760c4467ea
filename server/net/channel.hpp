#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace steplab::net {

/// A way to one peer: TCP, TLS, stdio, or a WebSocket on top of another channel.
///
/// One read and one write may be under way at a time. Each keeps the channel alive, and calls back
/// exactly once, on the loop's thread and never before it returns.
class Channel {
public:
    /// It gets some bytes of a stream or one whole message, which are valid until the next read. No
    /// bytes mean that the input has ended.
    using ReadCallback = std::function<void(std::string_view bytes)>;
    using WriteCallback = std::function<void(bool isWritten)>;

    virtual ~Channel() = default;

    virtual void read(ReadCallback done) = 0;
    /// Sends all the messages in one write.
    virtual void write(std::vector<std::string> messages, WriteCallback done) = 0;

    /// Ends in good order, after the last write has called back. A WebSocket passes the reason on.
    virtual void close(std::string_view reason) = 0;
    /// Cuts the connection after this time, unless it is called again first. No delay means never.
    virtual void abortAfter(std::optional<std::chrono::milliseconds> delay) = 0;
};

/// Joins the messages into one run of bytes.
inline std::string joined(std::vector<std::string> messages) {
    if (messages.size() == 1) return std::move(messages.front());
    std::string bytes;
    for (const std::string& message : messages) bytes += message;
    return bytes;
}

}  // namespace steplab::net
