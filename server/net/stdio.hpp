#pragma once

#include <functional>
#include <memory>

#include "protocols/protocol.hpp"
#include "server/host/memory_host.hpp"
#include "server/net/channel.hpp"
#include "server/net/loop.hpp"

namespace steplab::net {

/// Stdin and stdout may be pipes, sockets, terminals or files. They are left open, in the mode that
/// they had.
std::shared_ptr<Channel> makeStdioChannel(Loop& loop);

/// Runs one protocol on stdin and stdout, with machines that live in this process and in memory
/// only. Returns when the protocol closes its wire, or when the input has ended and the replies are
/// out. SIGINT and SIGTERM keep whatever handling the caller gave them.
void serveStdio(const MakeProtocol& makeProtocol);

}  // namespace steplab::net
