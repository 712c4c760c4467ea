#pragma once

#include <functional>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>

#include "clients/cli/remote/remote.hpp"
#include "server/net/channel.hpp"
#include "server/net/loop.hpp"

namespace steplab::cli {

/// Makes one request and waits for it. Gives the body of a success, or else the daemon's own words.
Result<std::string> requestBytes(const Remote& remote, const std::string& method,
                                 const std::string& target, std::string body = {});

/// Does the same, and parses the answer as JSON.
Result<nlohmann::json> requestJson(const Remote& remote, const std::string& method,
                                   const std::string& target, std::string body = {});

struct SocketFailure {
    std::string message;
    bool isFinal{};  ///< The daemon refused, so trying again will not help.
};
using SocketOrFailure = tl::expected<std::shared_ptr<net::Channel>, SocketFailure>;

/// Opens the WebSocket at `target`, such as `/api/gdb`.
void openSocket(net::Loop& loop, const Remote& remote, const std::string& target,
                std::function<void(SocketOrFailure)> done);

}  // namespace steplab::cli
