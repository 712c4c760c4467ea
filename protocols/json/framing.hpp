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

/// Returns the bytes to send for one message.
std::string frame(Framing framing, std::string message);

/// An inbox cuts what a peer sends into messages, and queues them until they are handled.
class Inbox {
public:
    /// An editor has a handful of requests in flight. Far more means that it is not reading.
    static constexpr std::size_t maxWaiting = 16'384;
    static constexpr std::size_t maxWaitingBytes = maxMessageBytes;

    explicit Inbox(Framing framing) : framing_{framing} {}

    /// Calls `onMessage` after each whole message, and stops when that returns false. After an
    /// error the caller must close the stream.
    Result<> feed(std::string_view bytes, const std::function<bool()>& onMessage);

    /// Removes and returns the oldest message.
    std::optional<std::string> take();

private:
    Result<> add(std::string_view message);

    Framing framing_;
    std::string unread_;  ///< These bytes are not yet a whole message.
    std::deque<std::string> waiting_;
    std::size_t waitingBytes_{};
};

}  // namespace steplab::json
