#include "protocols/dap/session.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/text/ascii.hpp"
#include "protocols/dap/dap.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {

std::unique_ptr<Protocol> makeSession(Wire& wire, Host& host, Framing framing) {
    return std::make_unique<Session>(wire, host, framing);
}

Session::Session(Wire& wire, Host& host, Framing framing)
    : host{host},
      outbox{wire, framing},
      loader{host, wire, outbox, client},
      wire_{wire},
      inbox_{framing} {}

void Session::receive(std::string_view bytes) {
    if (isClosing_) return;
    const Result<> followed = inbox_.feed(bytes, [this] {
        serve();
        return !isClosing_;
    });
    if (followed) return;
    // The rest of the stream cannot be read.
    refuse(followed.error().message);
    attachment.detach();
    isClosing_ = true;
    wire_.close();
}

Reply<Value> Session::answerLater() {
    isDeferred_ = true;
    return [this](Answer late) { answer(std::move(late)); };
}

void Session::serve() {
    if (std::exchange(isServing_, true)) return;
    while (!isClosing_ && !outbox.hasRequest() && !isParsing_ && !wire_.isBacklogged()) {
        attachment.catchUp();
        if (parsed_) {
            handle(*std::exchange(parsed_, std::nullopt));
        } else if (std::optional<std::string> text = inbox_.take()) {
            parse(std::move(*text));
        } else {
            break;
        }
    }
    isServing_ = false;
}

void Session::parse(std::string text) {
    isParsing_ = true;
    wire_.process(std::move(text), json::parse, [this](Result<Value> message) {
        isParsing_ = false;
        parsed_ = std::move(message);
        serve();
    });
}

void Session::handle(const Result<Value>& parsed) {
    if (!parsed) return refuse(parsed.error().message);
    const Field message{*parsed};
    try {
        // We send no requests, so no other kind of message needs anything from us.
        if (message["type"].string() != "request") return;
        outbox.beginRequest({message["seq"].integer(), message["command"].string()});
    } catch (const json::BadField& error) {
        return refuse(error.what());
    }
    isDeferred_ = false;
    Answer immediate = dispatch(message["arguments"]);
    if (!isDeferred_ && outbox.hasRequest()) answer(std::move(immediate));
}

Answer Session::dispatch(const Field& arguments) {
    const std::string& command = outbox.request().command;
    const RequestKind* kind = findRequestKind(command);
    if (kind == nullptr) return fail(fmt::format("there is no request {}", inQuotes(command)));
    if (kind->command.starts_with("steplab/")) client.supportsCustomEvents = true;
    if (kind->needs == RequestKind::Needs::machine && !attachment.isAttached()) {
        return fail("there is no machine: launch or attach first");
    }
    try {
        return kind->handler(*this, arguments);
    } catch (const json::BadField& error) {
        return fail(error.what());
    }
}

void Session::answer(Answer answer) {
    if (const std::shared_ptr<Lease> lease = attachment.unsaved; lease && answer) {
        return lease->saveThen([this, answer = std::move(answer)](const Result<>& saved) {
            const auto held = std::exchange(attachment.unsaved, nullptr);
            this->answer(saved ? answer : Answer{fail(saved.error())});
        });
    }
    attachment.unsaved.reset();
    requestedLaunch.reset();
    outbox.finishRequest(std::move(answer));
    if (isClosing_) return wire_.close();
    serve();
}

/// Answers a message that is too broken to have a sequence number.
void Session::refuse(std::string why) {
    outbox.respond({}, fail(std::move(why)));
}

}  // namespace steplab::dap
