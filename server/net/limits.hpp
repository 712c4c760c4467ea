#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <string>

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

/// With this much unsent, a peer's requests are left unread and its protocol holds output back.
inline constexpr std::size_t backlogBytes = std::size_t{128} << 10U;

/// With this much unsent, a peer that is sent more is dropped.
inline constexpr std::size_t maxQueuedBytes = std::size_t{8} << 20U;

/// This gives each student of a large course three: debugger, language server and web page.
inline constexpr std::size_t defaultMaxConnections = 10'000;

/// Makes room for `more` bytes of a message that is arriving. Past a megabyte it takes all the
/// address space that the message may need, so that growing never copies much. Pages that nothing
/// has been written to take no memory.
inline void makeRoomInMessage(std::string& message, std::size_t more) {
    const std::size_t needed = message.size() + more;
    if (needed > std::max(message.capacity(), std::size_t{1} << 20U)) {
        message.reserve(maxPayloadBytes + more);
    }
}

}  // namespace steplab::net
