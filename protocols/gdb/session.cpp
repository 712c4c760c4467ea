#include "protocols/gdb/session.hpp"

#include <algorithm>
#include <utility>

#include "protocols/gdb/gdb.hpp"
#include "protocols/gdb/packets/handlers.hpp"

namespace steplab::gdb {

std::unique_ptr<Protocol> makeSession(Wire& wire, Host& host, std::string machine) {
    return std::make_unique<Session>(wire, host, std::move(machine));
}

Session::Session(Wire& wire, Host& host, std::string machine)
    : host{host}, worker{wire}, channel{wire}, target{host, *this, std::move(machine)} {}

Session::~Session() {
    target.forget();
}

void Session::receive(std::string_view bytes) {
    while (std::optional<Frame> frame = reader_.read(bytes)) {
        if (frame->kind == Frame::Kind::interrupt) {
            interrupt();
        } else if (frame->kind == Frame::Kind::resend) {
            channel.resend();
        } else {
            channel.enqueue(std::move(*frame));
        }
        serve();
    }
}

void Session::drained() {
    if (target.hasMachine()) attachment().debugger().wake();
    serve();
}

void Session::reply(std::string_view payload) {
    channel.send(payload);
    owesReply_ = false;
}

void Session::refuse(const Error& error) {
    if (client.supportsErrorText) return refuseWithText(error);
    reply("E01");
}

void Session::refuseWithText(const Error& error) {
    std::string message = error.message;
    std::ranges::replace_if(
        message, [](char c) { return c == '$' || c == '#' || c == '*' || c == '}'; }, '?');
    reply("E." + message);
}

void Session::editAndReply(std::span<const Assignment> edits) {
    if (edits.empty()) return reply("OK");
    const Result<> done = attachment().debugger().edit(&attachment(), edits);
    if (!done) return refuse(done.error());
    attachment().lease().saveThen(serveAfter([this](const Result<>& saved) {
        if (!saved) return refuse(saved.error());
        reply("OK");
    }));
}

void Session::onEvent(const Event& event) {
    if (const auto pending = pending_) {
        pending->notify(event);
        serve();
    }
}

bool Session::isBacklogged() const {
    return channel.isBacklogged() || (pending_ && pending_->isBacklogged());
}

void Session::interrupt() {
    if (const auto pending = pending_) return pending->interrupt();
    hasPendingInterrupt = mayResumeByItself || channel.hasWaiting() || owesReply_;
}

void Session::serve() {
    if (std::exchange(isServing_, true)) return;
    while (!owesReply_) {
        const std::optional<std::string> packet = channel.next();
        if (!packet) break;
        owesReply_ = true;
        dispatch(*packet);
    }
    isServing_ = false;
}

void Session::dispatch(const std::string& packet) {
    const Handler* handler = findHandler(packet);
    if (!handler) return reply("");
    if (!handler->handle) return reply(handler->fixedReply);

    if (handler->needs != Needs::nothing) {
        if (std::optional<std::string> machine = target.takeInitialMachine()) {
            return host.open(std::move(*machine),
                             serveAfter<std::unique_ptr<Lease>>([this, packet](auto lease) {
                                 if (lease) {
                                     target.attach(std::move(*lease));
                                 } else {
                                     target.leave(lease.error().message);
                                 }
                                 dispatch(packet);
                             }));
        }
    }
    if (handler->needs == Needs::machine && !target.hasMachine())
        return refuse({target.whyNoMachine()});
    Fields fields{std::string_view{packet}.substr(handler->name.size())};
    handler->handle(*this, fields);
}

}  // namespace steplab::gdb
