#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "server/net/loop.hpp"
#include "server/net/request_sink.hpp"
#include "server/net/tls.hpp"
#include "server/net/url.hpp"

namespace steplab::net {

struct ListenerCounts {
    std::size_t open{};
    std::uint64_t accepted{};
    std::uint64_t refused{};  ///< These came when there was no room.
};

/// Listens on the daemon's one port. It accepts connections, learns their protocol from the first
/// bytes, and hands them to a `RequestSink`.
class Listener {
public:
    /// Binds, or says why it cannot.
    static Result<Listener> open(Loop& loop, const Endpoint& endpoint);

    Endpoint endpoint() const;
    bool isLoopback() const;
    ListenerCounts counts() const;

    /// The sink and the certificate must last while the loop runs. Each handshake uses the
    /// certificate as it is then.
    void start(RequestSink& sink, const std::optional<TlsContext>& tls, std::size_t maxConnections);
    /// Leaves open connections as they are.
    void stop();

private:
    class Port;

    std::shared_ptr<Port> port_;
};

}  // namespace steplab::net
