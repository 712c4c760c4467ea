#pragma once

#include <memory>
#include <string>

#include "server/net/loop.hpp"
#include "server/net/request_sink.hpp"
#include "server/tasks/task.hpp"

namespace steplab::net {

/// Answers HTTP/1.1 requests until the connection ends or becomes a WebSocket. Whatever follows, a
/// stream that began as HTTP is read as nothing else. `unread` holds what has arrived so far.
Task<> serveHttp(Loop& loop, RequestSink& sink, const Peer& peer, std::shared_ptr<Channel> channel,
                 std::string& unread);

}  // namespace steplab::net
