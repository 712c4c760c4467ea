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
    /// Does the same, and keeps a bare message without copying it.
    Result<> feedOwned(std::string bytes, const std::function<bool()>& onMessage);

    bool isEmpty() const { return waiting_.empty(); }
    /// Counts the messages that wait, and the whole of one that has begun to arrive.
    std::size_t heldBytes() const {
        return waitingBytes_ + waiting_.size() * sizeof(std::string) + length_.value_or(0);
    }
    void dropAll();

    /// Removes and returns the oldest message.
    std::optional<std::string> take();

private:
    /// Takes bytes up to the end of a header, and sets `length_` if it gets there.
    Result<> readHeader(std::string_view& bytes);
    Result<> add(std::string message);

    Framing framing_;
    std::string header_;
    std::optional<std::size_t> length_;  ///< It is set between a header and the end of its message.
    std::string arriving_;
    std::deque<std::string> waiting_;
    std::size_t waitingBytes_{};
};

}  // namespace steplab::json
