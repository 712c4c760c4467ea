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
    : host{host},
      held{wire},
      channel{wire},
      target{host, *this, std::move(machine)},
      wire_{wire},
      turn_{wire} {}

Session::~Session() {
    target.forget();
}

void Session::receive(std::string_view bytes) {
    if (!backlog_.empty() || bytes.size() > maxPacketBytes) return receiveOwned(std::string{bytes});
    readFrames(bytes);
    countInbox();
}

void Session::receiveOwned(std::string bytes) {
    backlogBytes_ += backlog_.emplace_back(std::move(bytes)).size();
    readBacklog();
}

void Session::readBacklog() {
    while (!backlog_.empty() && !turn_.isOver()) {
        const std::string_view piece =
            std::string_view{backlog_.front()}.substr(backlogOffset_, maxPacketBytes);
        backlogOffset_ += piece.size();
        readFrames(piece);
        turn_.noteWork();
        if (backlogOffset_ < backlog_.front().size()) continue;
        backlogBytes_ -= std::exchange(backlogOffset_, 0);
        backlog_.pop_front();
    }
    countInbox();
}

void Session::countInbox() {
    const Result<> fits = held.set(HeldMemory::Part::inbox, backlogBytes_ + channel.waitingBytes());
    if (fits) return;
    refuseWithText(fits.error());
    channel.close();
    backlog_.clear();
    backlogBytes_ = backlogOffset_ = 0;
}

/// Any packet may have removed breakpoints or left a machine.
void Session::countKept() {
    held.shrink(HeldMemory::Part::breakpoints,
                target.attachment() ? attachment().breakpoints.footprint() : 0);
    if (held.set(HeldMemory::Part::oldProgram, target.previousBytes())) return;
    target.dropPreviousProgram();
    held.shrink(HeldMemory::Part::oldProgram);
}

void Session::readFrames(std::string_view bytes) {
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
    turn_.renew();
    if (target.hasMachine()) attachment().debugger().wake();
    serve();
    readBacklog();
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
    while (!owesReply_ && channel.hasWaiting() && !turn_.isOver()) {
        const std::optional<std::string> packet = channel.next();
        if (!packet) break;
        owesReply_ = true;
        dispatch(*packet);
        turn_.noteWork();
    }
    countKept();
    isServing_ = false;
}

void Session::dispatch(const std::string& packet) {
    const Handler* handler = findHandler(packet);
    if (!handler) return reply("");
    wire_.nameRequest(handler->name);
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
