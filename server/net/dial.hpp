#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "server/net/channel.hpp"
#include "server/net/loop.hpp"
#include "server/net/tls.hpp"
#include "server/net/url.hpp"

namespace steplab::net {

using DialCallback = std::function<void(Result<std::shared_ptr<Channel>>)>;

/// Connects as a client, within `handshakeTime`. With `tls`, the server must show a trusted
/// certificate for the endpoint's host.
void dial(Loop& loop, const Endpoint& endpoint, const std::optional<TlsContext>& tls,
          DialCallback done);

}  // namespace steplab::net
