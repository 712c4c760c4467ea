#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/net/channel.hpp"
#include "server/tasks/task.hpp"

namespace steplab::net {

inline Task<std::string_view> readFrom(Channel& channel) {
    return awaitCallback<std::string_view>(
        [&channel](auto done) { channel.read(std::move(done)); });
}

/// Sends the pieces in one write, and copies none that is large.
template <class... Pieces>
Task<bool> writeTo(Channel& channel, Pieces... pieces) {
    std::vector<std::string> messages;
    (messages.emplace_back(std::move(pieces)), ...);
    co_return co_await awaitCallback<bool>(
        [&](auto done) { channel.write(std::move(messages), std::move(done)); });
}

}  // namespace steplab::net
