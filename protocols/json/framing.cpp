#include "protocols/json/framing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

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

}  // namespace

std::string frame(Framing framing, std::string message) {
    if (framing == Framing::bare) return message;
    return fmt::format("Content-Length: {}{}{}", message.size(), headerEnd, message);
}

Result<> Inbox::feed(std::string_view bytes, const std::function<bool()>& onMessage) {
    if (framing_ == Framing::bare) return feedOwned(std::string{bytes}, onMessage);
    do {
        if (!length_) {
            if (auto read = readHeader(bytes); !read || !length_) return read;
        }
        const std::string_view part = bytes.substr(0, *length_ - arriving_.size());
        arriving_ += part;
        bytes.remove_prefix(part.size());
        if (arriving_.size() < *length_) break;
        length_.reset();
        if (auto added = add(std::exchange(arriving_, {})); !added) return added;
    } while (onMessage());
    return {};
}

Result<> Inbox::feedOwned(std::string bytes, const std::function<bool()>& onMessage) {
    if (framing_ != Framing::bare) return feed(bytes, onMessage);
    return add(std::move(bytes)).map([&] { onMessage(); });
}

Result<> Inbox::readHeader(std::string_view& bytes) {
    while (!header_.ends_with(headerEnd)) {
        if (header_.size() == maxHeaderBytes) {
            return fail(
                fmt::format("a message's header may have at most {} bytes", maxHeaderBytes));
        }
        if (bytes.empty()) return {};
        header_ += bytes.front();
        bytes.remove_prefix(1);
    }
    return findLength(header_).map([&](std::size_t length) {
        header_.clear();
        length_ = length;
        // A large message would otherwise be copied each time that it outgrew its string.
        arriving_.reserve(length);
    });
}

void Inbox::dropAll() {
    *this = Inbox{framing_};
    arriving_.shrink_to_fit();
}

Result<> Inbox::add(std::string message) {
    if (message.size() > maxMessageBytes) return messageTooLarge();
    waitingBytes_ += waiting_.emplace_back(std::move(message)).size();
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
