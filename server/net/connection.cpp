#include "server/net/connection.hpp"

#include <fmt/core.h>

#include <algorithm>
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

void Connection::start(std::shared_ptr<Channel> channel, std::string_view firstBytes) {
    channel_ = std::move(channel);
    if (isEnding_) return flushSoon();
    log::debug(options_.name + ": connected");
    callProtocol([&] {
        protocol_ = options_.makeProtocol(*this, *host_);
        if (!firstBytes.empty()) protocol_->receive(firstBytes);
    });
    readMore();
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
    unsentBytes_ += bytes.size();
    hasSentLately_ = true;
    unansweredBytes_ = 0;
    reservation_.resize(0);
    queue_.push_back(std::move(bytes));
    flushSoon();
}

bool Connection::isBacklogged() const {
    return unsentBytes_ >= backlogBytes;
}

void Connection::runInBackground(std::function<void()> work, std::function<void()> done) {
    ++offloaded_;
    loop_.runInBackground(std::move(work), [self = shared_from_this(), done = std::move(done)] {
        --self->offloaded_;
        if (self->isEnding_) return;
        self->callProtocol(done);
        self->flush();
        self->readMore();
    });
}

void Connection::readMore() {
    if (isEnding_ || isReading_ || hasInputEnded_ || isBacklogged() || offloaded_ > 0) return;
    isReading_ = true;
    channel_->read([self = shared_from_this()](std::string_view bytes) { self->onRead(bytes); });
}

void Connection::onRead(std::string_view bytes) {
    isReading_ = false;
    if (isEnding_) return;
    if (bytes.empty()) {
        hasInputEnded_ = true;
        return options_.answersAfterEnd ? closeWhenQuiet(maxQuietChecks, 0) : close();
    }
    unansweredBytes_ += bytes.size();
    callProtocol([&] { protocol_->receive(bytes); });
    if (!reservation_.resize(std::min(unansweredBytes_, maxPayloadBytes)))
        end(std::string{InputReservation::refusal});
    // The reply first: the peer is waiting for it, and has nothing more to say yet.
    flush();
    readMore();
}

void Connection::closeWhenQuiet(int checksLeft, int quietChecks) {
    if (isEnding_ || checksLeft == 0 || quietChecks == quietChecksNeeded) return close();
    hasSentLately_ = false;
    loop_.after(quietCheck, [self = shared_from_this(), checksLeft, quietChecks] {
        const bool isBusy = self->hasSentLately_ || self->offloaded_ > 0;
        self->closeWhenQuiet(checksLeft - 1, isBusy ? 0 : quietChecks + 1);
    });
}

void Connection::flushSoon() {
    if (std::exchange(isFlushDue_, true)) return;
    loop_.defer([self = shared_from_this()] {
        self->isFlushDue_ = false;
        if (self->isEnding_) {
            self->protocol_.reset();
            self->host_.reset();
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
    unsentBytes_ -= bytes;
    if (!isWritten) {
        queue_.clear();
        close();
    }
    // Reading resumes before the protocol can fill the queue again, or Ctrl-C would never be read.
    readMore();
    if (!isEnding_ && wasBacklogged && !isBacklogged()) {
        callProtocol([&] { protocol_->drained(); });
    }
    flush();
}

/// A broken invariant in one conversation ends that one alone.
void Connection::callProtocol(const std::function<void()>& call) {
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
