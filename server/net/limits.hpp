#pragma once

#include <chrono>
#include <cstddef>
#include <string_view>

namespace steplab::net {

/// A peer has this long from connecting to the first bytes of a protocol, or to the end of an HTTP
/// header, TLS included. A bad mobile link needs two or three seconds.
inline constexpr std::chrono::seconds handshakeTime{10};

/// A peer has this long to send a later request's header or a body, or to read a response. It is
/// longer than the minute for which proxies keep an idle connection.
inline constexpr std::chrono::seconds transferTime{75};

/// A WebSocket is pinged after half of this, often enough to keep proxies from closing it.
inline constexpr std::chrono::seconds webSocketSilence{60};

/// A peer gets this long to take our last bytes. Closing at once could discard them.
inline constexpr std::chrono::seconds closingTime{2};

/// This leaves room for the cookies that other programs on the same host have set.
inline constexpr std::size_t maxHttpHeaderBytes = std::size_t{32} << 10U;

/// This limits an HTTP body or a WebSocket message. It fits an exported machine, or the largest
/// source in JSON.
inline constexpr std::size_t maxPayloadBytes = std::size_t{16} << 20U;

/// Any request but an upload is smaller, and so is any program that a student types.
inline constexpr std::size_t smallMessageBytes = std::size_t{64} << 10U;

/// This limits all the larger messages that are still arriving. It fits a whole class sending its
/// largest files.
inline constexpr std::size_t maxReservedInputBytes = std::size_t{128} << 20U;

/// With this much unsent, a peer's requests are left unread and its protocol holds output back.
inline constexpr std::size_t backlogBytes = std::size_t{128} << 10U;

/// With this much unsent, a peer that is sent more is dropped.
inline constexpr std::size_t maxQueuedBytes = std::size_t{8} << 20U;

/// This gives each student of a large course three: debugger, language server and web page.
inline constexpr std::size_t defaultMaxConnections = 10'000;

/// One connection's claim on memory for a message that is still arriving. Each message has a limit,
/// but thousands of unfinished ones would still exhaust the process, so large ones share a budget.
class InputReservation {
public:
    static constexpr std::string_view refusal =
        "too many large messages are arriving at once; try again later";

    InputReservation() = default;
    InputReservation(const InputReservation&) = delete;
    InputReservation& operator=(const InputReservation&) = delete;
    ~InputReservation() { total() -= charged_; }

    /// Returns false if the budget has no room for a message of this size.
    bool resize(std::size_t bytes) {
        total() -= charged_;
        const bool fits = bytes <= smallMessageBytes || total() + bytes <= maxReservedInputBytes;
        charged_ = fits && bytes > smallMessageBytes ? bytes : 0;
        total() += charged_;
        return fits;
    }

private:
    /// All the connections on this thread's loop share this count.
    static std::size_t& total() {
        thread_local std::size_t bytes = 0;
        return bytes;
    }

    std::size_t charged_{};
};

}  // namespace steplab::net
