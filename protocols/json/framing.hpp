#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "core/result.hpp"
#include "protocols/protocol.hpp"

namespace steplab::json {

/// This holds the largest source file, even with every other character escaped.
inline constexpr std::size_t maxMessageBytes = std::size_t{16} << 20;

/// A real header is one or two short lines.
inline constexpr std::size_t maxHeaderBytes = 1024;

/// Cuts what a peer sends into the texts of its messages.
class MessageReader {
public:
    explicit MessageReader(Framing framing) : framing_{framing} {}

    /// Call `next` until it is empty before feeding more.
    void feed(std::string_view bytes);

    /// Returns the next whole message, which is valid until the next call. After an error the rest
    /// of the stream cannot be read, so the caller must close it.
    Result<std::optional<std::string_view>> next();

private:
    Result<> readHeader();

    Framing framing_;
    std::string buffer_;
    std::size_t consumed_{};
    std::optional<std::size_t> length_;  ///< It is set once the next message's length is known.
};

/// Returns the bytes to send for one message.
std::string frame(Framing framing, std::string message);

/// An inbox queues the messages that a peer has sent until they are handled.
class Inbox {
public:
    /// An editor has a handful of requests in flight. Far more means that it is not reading.
    static constexpr std::size_t maxWaiting = 16'384;
    static constexpr std::size_t maxWaitingBytes = maxMessageBytes;

    explicit Inbox(Framing framing) : reader_{framing} {}

    /// Calls `onMessage` after each whole message, and stops when that returns false. After an
    /// error the caller must close the stream.
    Result<> feed(std::string_view bytes, const std::function<bool()>& onMessage);

    /// Removes and returns the oldest message.
    std::optional<std::string> take();

private:
    MessageReader reader_;
    std::deque<std::string> waiting_;
    std::size_t waitingBytes_{};
};

}  // namespace steplab::json
