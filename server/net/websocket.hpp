#pragma once

#include <functional>
#include <memory>
#include <string>

#include "server/net/loop.hpp"
#include "server/net/request_sink.hpp"

namespace steplab::net {

/// Answers the request whose headers are `offer`, and then calls `response.onWebSocket`. `unread`
/// is what arrived after the request.
void acceptWebSocket(Loop& loop, std::shared_ptr<Channel> transport, std::string unread,
                     const Headers& offer, WebResponse response);

/// It gets the WebSocket, or else the server's answer, whose status is 0 when none came.
using WebSocketCallback =
    std::function<void(std::shared_ptr<Channel> channel, WebResponse refusal)>;

/// Opens a WebSocket as a client. It sends binary frames.
void openWebSocket(Loop& loop, std::shared_ptr<Channel> transport, const WebRequest& request,
                   WebSocketCallback done);

}  // namespace steplab::net
