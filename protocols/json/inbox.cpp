#include "protocols/json/inbox.hpp"

#include <fmt/format.h>

namespace steplab::json {

Result<> Inbox::feed(std::string_view bytes, const std::function<bool()>& onMessage) {
    reader_.feed(bytes);
    do {
        const auto message = reader_.next();
        if (!message) return fail(message.error());
        if (!*message) break;
        waitingBytes_ += waiting_.emplace_back(**message).size();
        if (waiting_.size() > maxWaiting || waitingBytes_ > maxWaitingBytes) {
            return fail(fmt::format("at most {} requests, of {} MiB together, may wait for answers",
                                    maxWaiting, maxWaitingBytes >> 20));
        }
    } while (onMessage());
    return {};
}

std::optional<std::string> Inbox::take() {
    if (waiting_.empty()) return std::nullopt;
    std::string text = std::move(waiting_.front());
    waiting_.pop_front();
    waitingBytes_ -= text.size();
    return text;
}

}  // namespace steplab::json
