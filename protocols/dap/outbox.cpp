#include "protocols/dap/outbox.hpp"

#include <utility>

#include "protocols/json/framing.hpp"

namespace steplab::dap {
namespace {

Value responseMessage(const Request& request, Answer answer) {
    Value message{{"type", "response"},
                  {"request_seq", request.seq},
                  {"command", request.command},
                  {"success", answer.has_value()}};
    if (!answer) {
        Value error{
            {"id", 1}, {"format", answer.error().message}, {"showUser", request.showsFailure}};
        if (!request.failureUrl.empty()) {
            error["url"] = request.failureUrl;
            error["urlLabel"] = request.failureUrlLabel;
        }
        message["message"] = answer.error().message;
        message["body"]["error"] = std::move(error);
    } else if (!answer->is_null()) {
        message["body"] = std::move(*answer);
    }
    return message;
}

Value eventMessage(std::string_view name, Value body) {
    Value message{{"type", "event"}, {"event", name}};
    if (!body.is_null()) message["body"] = std::move(body);
    return message;
}

std::string encodeMessage(Framing framing, Value message, std::int64_t seq) {
    message["seq"] = seq;
    return json::frame(framing, json::serialize(message));
}

}  // namespace

void Outbox::finishRequest(Answer answer) {
    // A client may give up on the session at such a failure, so what explains it goes first.
    if (!answer && request_->showsFailure) sendHeld();
    respond(*std::exchange(request_, std::nullopt), std::move(answer));
    sendHeld();
}

void Outbox::finishRequestOnWorker(std::function<Answer()> build) {
    respondOnWorker(*std::exchange(request_, std::nullopt), std::move(build));
    sendHeld();
}

void Outbox::respondOnWorker(const Request& request, std::function<Answer()> build) {
    send({.build = [request, build = std::move(build)] {
        std::vector<Value> messages;
        messages.push_back(responseMessage(request, build()));
        return messages;
    }});
}

Request Outbox::setRequestAside() {
    sendHeld();
    return *std::exchange(request_, std::nullopt);
}

void Outbox::respond(const Request& request, Answer answer) {
    send({.message = responseMessage(request, std::move(answer))});
}

void Outbox::event(std::string_view name, Value body) {
    sendEvent({.message = eventMessage(name, std::move(body))});
}

void Outbox::events(std::string_view name, Value bodies) {
    if (bodies.size() <= maxHeld / 2 && json::isSmall(bodies)) {
        for (Value& body : bodies) event(name, std::move(body));
        return;
    }
    sendEvent({.build = [name = std::string{name}, bodies = std::move(bodies)]() mutable {
        std::vector<Value> messages;
        for (Value& body : bodies) messages.push_back(eventMessage(name, std::move(body)));
        return messages;
    }});
}

void Outbox::print(std::string line) {
    event("output", {{"category", "console"}, {"output", std::move(line) + '\n'}});
}

void Outbox::close() {
    closesAfterEncoding_ = isEncoding_;
    if (!isEncoding_) wire_.close();
}

void Outbox::sendEvent(Outgoing outgoing) {
    request_ ? held_.push_back(std::move(outgoing)) : send(std::move(outgoing));
}

void Outbox::sendHeld() {
    for (Outgoing& outgoing : std::exchange(held_, {})) send(std::move(outgoing));
}

void Outbox::send(Outgoing outgoing) {
    if (isEncoding_) return queued_.push_back(std::move(outgoing));
    if (!outgoing.build && json::isSmall(outgoing.message)) {
        return wire_.send(encodeMessage(framing_, std::move(outgoing.message), ++lastSeq_));
    }
    isEncoding_ = true;
    auto encode = [framing = framing_, seq = lastSeq_, outgoing = std::move(outgoing)]() mutable {
        std::vector<Value> messages;
        if (outgoing.build) {
            messages = outgoing.build();
        } else {
            messages.push_back(std::move(outgoing.message));
        }
        std::vector<std::string> encoded;
        encoded.reserve(messages.size());
        for (Value& message : messages)
            encoded.push_back(encodeMessage(framing, std::move(message), ++seq));
        return encoded;
    };
    worker_.compute(false, std::move(encode),
                    [this](std::vector<std::string> encoded) { sendEncoded(std::move(encoded)); });
}

void Outbox::sendEncoded(std::vector<std::string> messages) {
    isEncoding_ = false;
    lastSeq_ += std::ssize(messages);
    for (std::string& message : messages) wire_.send(std::move(message));
    for (Outgoing& outgoing : std::exchange(queued_, {})) send(std::move(outgoing));
    if (closesAfterEncoding_) close();
}

}  // namespace steplab::dap
