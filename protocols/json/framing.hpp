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

/// Room for the largest source file, even with every other character escaped.
inline constexpr std::size_t maxMessageBytes = std::size_t{16} << 20;

/// A real header is one or two short lines.
inline constexpr std::size_t maxHeaderBytes = 1024;

/// Cuts what a peer sends into the texts of its messages.
class FrameReader {
public:
    explicit FrameReader(Framing framing) : framing_{framing} {}

    /// Call `next` until it is empty before feeding more.
    void feed(std::string_view bytes);

    /// The next whole message, valid until the next call. After an error the stream cannot be
    /// followed any further, so close it.
    Result<std::optional<std::string_view>> next();

private:
    Result<> readHeader();

    Framing framing_;
    std::string buffer_;
    std::size_t consumed_{};
    std::optional<std::size_t> length_;  ///< Of the message that comes next, once it is known.
};

/// What goes on the wire for one message.
std::string frame(Framing framing, std::string message);

/// The messages that a peer has sent and that have not had their turn.
class Inbox {
public:
    /// An editor has a handful in flight. Far more means that the client is not reading.
    static constexpr std::size_t maxWaiting = 16'384;
    static constexpr std::size_t maxWaitingBytes = maxMessageBytes;

    explicit Inbox(Framing framing) : reader_{framing} {}

    /// Calls `onMessage` after each whole message, and stops when that returns false. After an
    /// error the stream cannot be followed any further, so close it.
    Result<> feed(std::string_view bytes, const std::function<bool()>& onMessage);

    /// The oldest.
    std::optional<std::string> take();

private:
    FrameReader reader_;
    std::deque<std::string> waiting_;
    std::size_t waitingBytes_{};
};

}  // namespace steplab::json
