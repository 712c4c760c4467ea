#pragma once

#include <deque>
#include <functional>

#include "protocols/json/framing.hpp"

namespace steplab::json {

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
