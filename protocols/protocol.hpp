#pragma once

// This layer translates, and does no I/O. A transport feeds bytes to a `Protocol`, which answers on
// its `Wire` and gives long work to a `Worker`. The protocol asks a `Host` (host.hpp) for a `Lease`
// on a machine, and then calls that machine's `Debugger`.

#include <string>
#include <string_view>

#include "core/result.hpp"
#include "protocols/worker.hpp"

namespace steplab {

/// A protocol sends to its peer through this. Neither `send` nor `close` calls back into the
/// protocol. The peer is not read from while work is offloaded.
class Wire : public Worker {
public:
    /// Sends one whole message or packet. A stream joins those of one turn into one write.
    virtual void send(std::string bytes) = 0;
    /// Ends the connection once what was sent has gone out. The protocol is destroyed later.
    virtual void close() = 0;
    /// This is true while the peer is far behind in reading. `Protocol::drained` says when that
    /// ends.
    virtual bool isBacklogged() const = 0;

    /// Ask this between two requests. If it is true, the protocol has had the shared thread for
    /// long enough: it returns, and goes on when `Protocol::drained` is called.
    virtual bool yieldTurn() { return false; }
    /// Names the request that is being handled, for the log of slow turns.
    virtual void nameRequest(std::string_view /*name*/) {}
    /// Says how much memory the protocol now holds, apart from machines. It fails if that is more
    /// than before and the peer's budget has no room, and the protocol must then let go of it.
    virtual Result<> hold(std::size_t /*bytes*/) { return {}; }
};

/// One conversation: it is fed bytes, answers on its wire, and never blocks. It is destroyed before
/// its wire and its host.
class Protocol {
public:
    virtual ~Protocol() = default;

    virtual void receive(std::string_view bytes) = 0;
    /// Does what `receive` does, and spares the copy of a large message.
    // NOLINTNEXTLINE(performance-unnecessary-value-param): an override keeps the string
    virtual void receiveOwned(std::string bytes) { receive(bytes); }
    virtual void drained() {}
};

/// How DAP and LSP messages are delimited.
enum class Framing {
    contentLength,
    bare,  ///< Each `receive` and `send` is one JSON text, as on a WebSocket.
};

}  // namespace steplab
