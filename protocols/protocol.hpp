#pragma once

#include <string>
#include <string_view>

#include "protocols/worker.hpp"

namespace steplab {

/// The way out to one peer. Neither `send` nor `close` calls back into the protocol.
/// The peer is not read from while work is offloaded.
class Wire : public Worker {
public:
    /// One whole message or packet. A stream joins those of one turn into one write.
    virtual void send(std::string bytes) = 0;
    /// Ends the connection once what was sent has gone out. The protocol is destroyed later.
    virtual void close() = 0;
    /// True while the peer is far behind in reading. `Protocol::drained` follows.
    virtual bool isBacklogged() const = 0;
};

/// One conversation: it is fed bytes, answers on its wire, and never blocks. It is destroyed before
/// its wire and its host.
class Protocol {
public:
    virtual ~Protocol() = default;

    virtual void receive(std::string_view bytes) = 0;
    virtual void drained() {}
};

/// How DAP and LSP messages are delimited.
enum class Framing {
    contentLength,
    bare,  ///< Each `receive` and `send` is one JSON text, as on a WebSocket.
};

}  // namespace steplab
