#include "server/net/connection.hpp"

#include <fmt/core.h>

#include <exception>
#include <utility>

#include "server/log.hpp"
#include "server/net/limits.hpp"

namespace steplab::net {
namespace {

/// After the input has ended, replies are awaited until there are none for 0.2 s, or for 5 s.
constexpr std::chrono::milliseconds quietCheck{50};
constexpr int quietChecksNeeded = 4;
constexpr int maxQuietChecks = 100;

}  // namespace

Connection::~Connection() {
    // The protocol may say a last word as it is destroyed.
    isEnding_ = true;
}

void Connection::setHost(std::shared_ptr<Host> host, const Account* account) {
    host_ = std::move(host);
    account_ = account;
}

void Connection::start(std::shared_ptr<Channel> channel, std::string_view firstBytes) {
    channel_ = std::move(channel);
    if (isEnding_) return flushSoon();
    log::debug(options_.name + ": connected");
    // The channel reads only for this connection, which the read keeps alive.
    channel_->limitInput([this](std::size_t bytes) {
        return count(arrivingBytes_, bytes, bytes > smallMessageBytes);
    });
    callProtocol([&] { protocol_ = options_.makeProtocol(*this, *host_); });
    if (firstBytes.empty()) return readMore();
    callLater([this, bytes = std::string{firstBytes}] { protocol_->receive(bytes); });
}

void Connection::end(std::string reason) {
    if (isEnding_) return;
    if (!reason.empty() && options_.encodeEndReason) send(options_.encodeEndReason(reason));
    log::debug(fmt::format("{}: closed{}{}", options_.name, reason.empty() ? "" : ": ", reason));
    isEnding_ = true;
    endReason_ = std::move(reason);
    if (channel_) channel_->abortAfter(transferTime);
    flushSoon();
}

void Connection::send(std::string bytes) {
    if (isEnding_ || bytes.empty()) return;
    if (unsentBytes_ > maxQueuedBytes) {
        return drop(fmt::format("it left more than {} bytes unread", maxQueuedBytes));
    }
    const Result<> room =
        count(unsentBytes_, unsentBytes_ + bytes.size(), bytes.size() > smallMessageBytes);
    if (!room) return end(room.error().message);
    hasSentLately_ = true;
    queue_.push_back(std::move(bytes));
    flushSoon();
}

bool Connection::isBacklogged() const {
    return unsentBytes_ >= backlogBytes;
}

bool Connection::yieldTurn() {
    if (!isYielding_ && loop_.isTurnOver()) {
        isYielding_ = true;
        callLater([this] {
            isYielding_ = false;
            protocol_->drained();
        });
    }
    return isYielding_;
}

void Connection::nameRequest(std::string_view name) {
    requestName_.assign(options_.name).append(" ").append(name);
    loop_.nameTurn(requestName_);
}

Result<> Connection::hold(std::size_t bytes) {
    return count(protocolBytes_, bytes, bytes > smallMessageBytes);
}

Result<> Connection::count(std::size_t& part, std::size_t bytes, bool isLarge) {
    if (account_ != nullptr && memory_.budget() != account_->memory) {
        Reservation moved{account_->memory};
        moved.force(memory_.size());
        memory_ = std::move(moved);
    }
    const std::size_t total = unsentBytes_ + arrivingBytes_ + protocolBytes_ - part + bytes;
    if (isLarge) {
        if (OrRefusal<> room = memory_.resize(total); !room) return withoutStatus(std::move(room));
    }
    memory_.force(total);
    part = bytes;
    return {};
}

const std::string& Connection::payer() const {
    return account_ != nullptr ? account_->payer : options_.name;
}

void Connection::runInBackground(std::function<void()> work, std::function<void()> done) {
    ++callsDue_;
    // The protocol may give its last things to a worker while this connection is being destroyed.
    loop_.runInBackground(payer(), std::move(work),
                          [self = weak_from_this().lock(), done = std::move(done)] {
                              if (self) self->finishCall(done);
                          });
}

void Connection::callLater(std::function<void()> call) {
    ++callsDue_;
    loop_.postFor(payer(),
                  [self = shared_from_this(), call = std::move(call)] { self->finishCall(call); });
}

void Connection::finishCall(const std::function<void()>& call) {
    --callsDue_;
    if (isEnding_) return;
    callProtocol(call);
    // The reply first: the peer is waiting for it, and has nothing more to say yet.
    flush();
    readMore();
}

void Connection::readMore() {
    if (isEnding_ || isReading_ || hasInputEnded_ || isBacklogged() || callsDue_ > 0) return;
    isReading_ = true;
    channel_->read([self = shared_from_this()](std::string_view bytes) { self->onRead(bytes); });
}

void Connection::onRead(std::string_view bytes) {
    isReading_ = false;
    if (isEnding_) return;
    // The bytes stay where they are, since nothing more is read until they have been handled.
    if (!bytes.empty()) return callLater([this, bytes] { receive(bytes); });
    hasInputEnded_ = true;
    options_.answersAfterEnd ? closeWhenQuiet(maxQuietChecks, 0) : close();
}

void Connection::receive(std::string_view bytes) {
    std::optional<std::string> message = channel_->takeMessage();
    if (!message) return protocol_->receive(bytes);
    // From here on the protocol counts it.
    static_cast<void>(count(arrivingBytes_, 0, false));
    protocol_->receiveOwned(std::move(*message));
}

void Connection::closeWhenQuiet(int checksLeft, int quietChecks) {
    if (isEnding_ || checksLeft == 0 || quietChecks == quietChecksNeeded) return close();
    hasSentLately_ = false;
    loop_.after(quietCheck, [self = shared_from_this(), checksLeft, quietChecks] {
        const bool isBusy = self->hasSentLately_ || self->callsDue_ > 0;
        self->closeWhenQuiet(checksLeft - 1, isBusy ? 0 : quietChecks + 1);
    });
}

void Connection::flushSoon() {
    if (std::exchange(isFlushDue_, true)) return;
    loop_.defer([self = shared_from_this()] {
        self->isFlushDue_ = false;
        if (self->isEnding_) {
            self->protocol_.reset();
            self->setHost(nullptr);
        }
        self->flush();
    });
}

void Connection::flush() {
    if (!channel_ || isWriting_) return;
    if (!queue_.empty()) {
        isWriting_ = true;
        channel_->write(std::exchange(queue_, {}),
                        [self = shared_from_this(), bytes = unsentBytes_](bool isWritten) {
                            self->onWritten(bytes, isWritten);
                        });
    } else if (isEnding_) {
        std::exchange(channel_, nullptr)->close(endReason_);
    }
}

void Connection::onWritten(std::size_t bytes, bool isWritten) {
    const bool wasBacklogged = isBacklogged();
    isWriting_ = false;
    static_cast<void>(count(unsentBytes_, unsentBytes_ - bytes, false));
    if (!isWritten) {
        queue_.clear();
        close();
    }
    // Reading resumes before the protocol can fill the queue again, or Ctrl-C would never be read.
    readMore();
    if (!isEnding_ && wasBacklogged && !isBacklogged()) {
        callLater([this] { protocol_->drained(); });
    }
    flush();
}

/// A broken invariant in one conversation ends that one alone.
void Connection::callProtocol(const std::function<void()>& call) {
    loop_.nameTurn(requestName_.empty() ? options_.name : requestName_);
    try {
        call();
    } catch (const std::exception& error) {
        log::error(fmt::format("{}: internal error: {}", options_.name, error.what()));
        end("internal error");
    }
}

void Connection::drop(std::string_view why) {
    log::warning(fmt::format("{}: dropped, {}", options_.name, why));
    queue_ = {};
    close();
    channel_->abortAfter(std::chrono::milliseconds::zero());
}

}  // namespace steplab::net
