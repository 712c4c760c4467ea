#pragma once

#include <functional>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "clients/cli/remote/remote.hpp"
#include "server/net/channel.hpp"
#include "server/net/loop.hpp"

namespace steplab::cli {

struct ApiAnswer {
    int status{};              ///< It is 0 if the daemon was not reached, or gave no answer.
    Result<std::string> body;  ///< This is the body of a success, or else the daemon's own words.
};

/// Makes one request and waits for it.
ApiAnswer requestAnswer(const Remote& remote, const std::string& method, const std::string& target,
                        std::string body = {});

/// Parses the body of a success as JSON, and passes a failure on.
Result<nlohmann::json> parseAnswer(const Remote& remote, const Result<std::string>& body);

/// Makes one request, and gives the body of its answer.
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

/// Returns a field of a daemon's answer as text for a terminal. Control characters become `?`,
/// because someone else may have typed them.
std::string shownField(const nlohmann::json& object, const std::string& field);

/// Returns a table with a row for each object, under the fields' names.
std::string tableOfFields(const nlohmann::json& objects, const std::vector<std::string>& fields);

}  // namespace steplab::cli
