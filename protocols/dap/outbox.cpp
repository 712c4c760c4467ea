#include "protocols/dap/outbox.hpp"

#include <utility>

#include "protocols/json/framing.hpp"

namespace steplab::dap {

void Outbox::finishRequest(Answer answer) {
    // A client may give up on the session at such a failure, so what explains it goes first.
    if (!answer && request_->showsFailure) sendHeld();
    respond(*std::exchange(request_, std::nullopt), std::move(answer));
    sendHeld();
}

Request Outbox::setRequestAside() {
    sendHeld();
    return *std::exchange(request_, std::nullopt);
}

void Outbox::respond(const Request& request, Answer answer) {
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
    send(std::move(message));
}

void Outbox::event(std::string_view name, Value body) {
    Value message{{"type", "event"}, {"event", name}};
    if (!body.is_null()) message["body"] = std::move(body);
    if (request_) {
        held_.push_back(std::move(message));
    } else {
        send(std::move(message));
    }
}

void Outbox::print(std::string line) {
    event("output", {{"category", "console"}, {"output", std::move(line) + '\n'}});
}

void Outbox::sendHeld() {
    for (Value& message : std::exchange(held_, {})) send(std::move(message));
}

void Outbox::send(Value message) {
    message["seq"] = ++lastSeq_;
    wire_.send(json::frame(framing_, json::serialize(message)));
}

}  // namespace steplab::dap
