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

bool isLengthLine(std::string_view line) {
    constexpr std::string_view name = "content-length:";
    return equalsIgnoringCase(line.substr(0, name.size()), name);
}

Result<std::size_t> parseLength(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    text = text.substr(0, text.find_last_not_of(" \t") + 1);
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
    while (!header.empty()) {
        const std::string_view line = header.substr(0, header.find(lineEnd));
        if (isLengthLine(line)) return parseLength(line.substr(line.find(':') + 1));
        header.remove_prefix(std::min(line.size() + lineEnd.size(), header.size()));
    }
    return fail("a message's header has no Content-Length");
}

}  // namespace

void MessageReader::feed(std::string_view bytes) {
    buffer_.append(bytes);
    if (framing_ == Framing::bare) length_ = bytes.size();
}

Result<std::optional<std::string_view>> MessageReader::next() {
    if (!length_ && framing_ == Framing::contentLength) {
        if (auto header = readHeader(); !header) return fail(header.error());
    }
    if (length_ > maxMessageBytes) return messageTooLarge();
    if (!length_ || buffer_.size() - consumed_ < *length_) {
        // A fresh string keeps an idle connection from holding on to its largest message.
        if (consumed_ > 0) buffer_.substr(consumed_).swap(buffer_);
        consumed_ = 0;
        return std::nullopt;
    }
    const std::string_view message = std::string_view{buffer_}.substr(consumed_, *length_);
    consumed_ += message.size();
    length_.reset();
    return message;
}

Result<> MessageReader::readHeader() {
    const std::string_view window = std::string_view{buffer_}.substr(consumed_, maxHeaderBytes);
    const std::size_t end = window.find(headerEnd);
    if (end == std::string_view::npos) {
        if (window.size() < maxHeaderBytes) return {};
        return fail(fmt::format("a message's header may have at most {} bytes", maxHeaderBytes));
    }
    const auto length = findLength(window.substr(0, end));
    if (!length) return fail(length.error());
    length_ = *length;
    consumed_ += end + headerEnd.size();
    return {};
}

std::string frame(Framing framing, std::string message) {
    if (framing == Framing::bare) return message;
    return fmt::format("Content-Length: {}{}{}", message.size(), headerEnd, message);
}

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
