#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"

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
    /// Gives away the message that the last read gave, if this is a channel of whole messages.
    virtual std::optional<std::string> takeMessage() { return std::nullopt; }
    /// A channel of whole messages tells `admit` how much of one it holds so far. An error ends
    /// the input.
    virtual void limitInput(std::function<Result<>(std::size_t bytes)> /*admit*/) {}
    /// Sends all the messages in one write.
    virtual void write(std::vector<std::string> messages, WriteCallback done) = 0;

    /// Ends in good order, after the last write has called back. A WebSocket passes the reason on.
    virtual void close(std::string_view reason) = 0;
    /// Cuts the connection after this time, unless it is called again first. No delay means never.
    virtual void abortAfter(std::optional<std::chrono::milliseconds> delay) = 0;
};

/// Messages that are on their way out, as few runs of bytes as can be had without copying a large
/// one.
class Outgoing {
public:
    explicit Outgoing(std::vector<std::string> messages) {
        constexpr std::size_t maxCopiedBytes = std::size_t{64} << 10U;
        for (std::string& message : messages) {
            if (runs_.empty() || runs_.back().size() + message.size() > maxCopiedBytes) {
                runs_.push_back(std::move(message));
            } else {
                runs_.back() += message;
            }
        }
    }

    template <class Buffer>
    std::vector<Buffer> buffers() const {
        std::vector<Buffer> all;
        for (const std::string& run : runs_) all.emplace_back(run.data(), run.size());
        return all;
    }

private:
    std::vector<std::string> runs_;
};

}  // namespace steplab::net
