#include "protocols/json/framing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/text/ascii.hpp"

namespace steplab::json {
namespace {

constexpr std::string_view lineEnd = "\r\n";
constexpr std::string_view headerEnd = "\r\n\r\n";

tl::unexpected<Error> messageTooLarge() {
    return fail(fmt::format("a message may have at most {} MiB", maxMessageBytes >> 20));
}

Result<std::size_t> parseLength(std::string_view text) {
    std::size_t length{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), length);
    if (error == std::errc::result_out_of_range || length > maxMessageBytes) {
        return messageTooLarge();
    }
    if (error != std::errc{} || end != text.data() + text.size()) {
        return fail("Content-Length must be a number of bytes");
    }
    return length;
}

Result<std::size_t> findLength(std::string_view header) {
    constexpr std::string_view name = "content-length:";
    while (!header.empty()) {
        const std::string_view line = header.substr(0, header.find(lineEnd));
        if (equalsIgnoringCase(line.substr(0, name.size()), name)) {
            return parseLength(trimmed(line.substr(name.size())));
        }
        header.remove_prefix(std::min(line.size() + lineEnd.size(), header.size()));
    }
    return fail("a message's header has no Content-Length");
}

/// Takes the first message off the stream. The result is empty until all of it has come.
Result<std::optional<std::string_view>> takeMessage(std::string_view& stream) {
    const std::size_t end = stream.substr(0, maxHeaderBytes).find(headerEnd);
    if (end == std::string_view::npos) {
        if (stream.size() < maxHeaderBytes) return std::nullopt;
        return fail(fmt::format("a message's header may have at most {} bytes", maxHeaderBytes));
    }
    const auto length = findLength(stream.substr(0, end));
    if (!length) return fail(length.error());
    const std::string_view body = stream.substr(end + headerEnd.size());
    if (body.size() < *length) return std::nullopt;
    stream = body.substr(*length);
    return body.substr(0, *length);
}

}  // namespace

std::string frame(Framing framing, std::string message) {
    if (framing == Framing::bare) return message;
    return fmt::format("Content-Length: {}{}{}", message.size(), headerEnd, message);
}

Result<> Inbox::feed(std::string_view bytes, const std::function<bool()>& onMessage) {
    if (framing_ == Framing::bare) return add(bytes).map([&] { onMessage(); });
    std::string_view rest = unread_.append(bytes);
    do {
        const auto message = takeMessage(rest);
        if (!message) return fail(message.error());
        if (!*message) break;
        if (auto added = add(**message); !added) return added;
    } while (onMessage());
    // A fresh string keeps an idle connection from holding on to its largest message.
    if (rest.size() < unread_.size()) std::string{rest}.swap(unread_);
    return {};
}

Result<> Inbox::add(std::string_view message) {
    if (message.size() > maxMessageBytes) return messageTooLarge();
    waitingBytes_ += waiting_.emplace_back(message).size();
    if (waiting_.size() <= maxWaiting && waitingBytes_ <= maxWaitingBytes) return {};
    return fail(fmt::format("at most {} requests, of {} MiB together, may wait for answers",
                            maxWaiting, maxWaitingBytes >> 20));
}

std::optional<std::string> Inbox::take() {
    if (waiting_.empty()) return std::nullopt;
    std::string text = std::move(waiting_.front());
    waiting_.pop_front();
    waitingBytes_ -= text.size();
    return text;
}

}  // namespace steplab::json
