#include "server/classroom/audience.hpp"

#include <algorithm>
#include <utility>

namespace steplab {
namespace {

/// The presenter's own page asks for the new state within this time, and so goes first.
constexpr std::chrono::milliseconds presenterHeadStart{20};
/// A follower who is told of a step asks for the state. This pause between two followers keeps
/// their requests from piling up ahead of the presenter's, and a round of 500 under a second.
constexpr std::chrono::milliseconds followerInterval{1};
/// A follower who has missed more than a screenful or two of output gets only the end of it.
constexpr std::size_t keptOutputBytes = 4096;

/// Gives at most this many bytes from the end of a text, and cuts between characters.
std::string_view endOfText(std::string_view text, std::uint64_t bytes) {
    text.remove_prefix(text.size() - std::min<std::uint64_t>(bytes, text.size()));
    while (!text.empty() && (static_cast<unsigned char>(text.front()) & 0xc0U) == 0x80) {
        text.remove_prefix(1);
    }
    return text;
}

}  // namespace

class Audience::FollowerLease final : public Lease {
public:
    FollowerLease(std::shared_ptr<Audience> audience, std::shared_ptr<void> kept)
        : audience_{std::move(audience)},
          kept_{std::move(kept)},
          number_{++audience_->lastNumber_} {}
    ~FollowerLease() override { leave(); }
    FollowerLease(const FollowerLease&) = delete;
    FollowerLease& operator=(const FollowerLease&) = delete;

    Debugger& debugger() override { return audience_->lease_->debugger(); }
    MachineSummary summary() const override { return audience_->lease_->summary(); }
    bool isOwner() const override { return false; }
    bool isReadOnly() const override { return true; }

    void attach(Client& client, std::string /*name*/) override {
        audience_->followers_[number_] = {&client, audience_->now_};
        audience_->onCount_();
        if (audience_->endReason_) audience_->startRounds();
    }
    void detach(Client& /*client*/) override { leave(); }

    /// Steps wait for the round. A follower who heard of them here would ask without a pause.
    void catchUp() override {
        const std::shared_ptr<Audience> audience = audience_;
        const auto follower = audience->followers_.find(number_);
        if (follower == audience->followers_.end()) return;
        if (audience->endReason_ || follower->second.heard.programs != audience->now_.programs) {
            audience->bringUpToDate(number_);
        }
    }

    Result<> replace(const Client* /*by*/, Machine /*machine*/) override {
        return fail(readOnlyMessage);
    }
    void saveThen(Reply<> reply) override { reply({}); }
    Result<> kill() override { return fail(readOnlyMessage); }

private:
    void leave() {
        if (audience_->followers_.erase(number_) != 0) audience_->onCount_();
    }

    std::shared_ptr<Audience> audience_;
    std::shared_ptr<void> kept_;
    std::uint64_t number_;
};

Audience::Audience(EventLoop& loop, std::string payer, std::unique_ptr<Lease> lease,
                   std::function<void()> onCount)
    : payer_{std::move(payer)},
      lease_{std::move(lease)},
      onCount_{std::move(onCount)},
      tasks_{loop} {
    lease_->attach(*this, "");
}

Audience::~Audience() {
    if (isAttached_) lease_->detach(*this);
}

std::unique_ptr<Lease> Audience::admit(std::shared_ptr<void> kept) {
    return std::make_unique<FollowerLease>(shared_from_this(), std::move(kept));
}

void Audience::dismiss(std::string reason) {
    if (endReason_) return;
    endReason_ = std::move(reason);
    startRounds();
}

void Audience::notify(const Event& event) {
    const auto isOneOf = [&event]<class... Kinds>(const Kinds&...) {
        return (std::holds_alternative<Kinds>(event) || ...);
    };
    if (isOneOf(event::Resumed{}, event::Stopped{}, event::InputWanted{})) {
        ++now_.moves;
    } else if (isOneOf(event::Changed{}, event::Bookmarked{})) {
        ++now_.edits;
    } else if (isOneOf(event::Replaced{})) {
        ++now_.programs;
        recentOutput_.clear();
    } else if (const auto* output = std::get_if<event::Output>(&event)) {
        keepOutput(output->text);
    } else if (const auto* closed = std::get_if<event::Closed>(&event)) {
        isAttached_ = false;
        return dismiss(closed->reason);
    } else {
        return;
    }
    startRounds();
}

void Audience::keepOutput(const std::string& text) {
    now_.outputBytes += text.size();
    recentOutput_ += endOfText(text, keptOutputBytes);
    if (recentOutput_.size() > 2 * keptOutputBytes) {
        recentOutput_.erase(0, recentOutput_.size() - keptOutputBytes);
    }
}

void Audience::startRounds() {
    needsRound_ = true;
    if (!std::exchange(isGoingRound_, true)) tasks_.spawn({payer_, "telling followers"}, goRound());
}

Task<> Audience::goRound() {
    while (needsRound_) {
        co_await sleepFor(presenterHeadStart);
        needsRound_ = false;
        // Followers come and go while this waits, and the last to go takes the audience along.
        for (auto next = followers_.begin(); next != followers_.end();) {
            const std::uint64_t number = next->first;
            if (isBehind(next->second)) {
                bringUpToDate(number);
                co_await sleepFor(followerInterval);
            }
            next = followers_.upper_bound(number);
        }
    }
    isGoingRound_ = false;
}

std::optional<Event> Audience::takeMissedEvent(Follower& follower) const {
    Counts& heard = follower.heard;
    const Debugger& debugger = lease_->debugger();
    if (std::exchange(heard.programs, now_.programs) != now_.programs) {
        // A client reads the whole machine again after this event.
        heard.moves = now_.moves;
        heard.edits = now_.edits;
        return event::Replaced{};
    }
    const std::uint64_t missedBytes = now_.outputBytes - heard.outputBytes;
    heard.outputBytes = now_.outputBytes;
    const std::string_view output = endOfText(recentOutput_, missedBytes);
    if (!output.empty()) return event::Output{std::string{output}};

    if (std::exchange(heard.moves, now_.moves) != now_.moves) {
        if (debugger.status() != Debugger::Status::stopped) return event::Resumed{};
        return event::Stopped{nullptr, debugger.lastStop()};
    }
    if (std::exchange(heard.edits, now_.edits) != now_.edits) return event::Changed{};
    return std::nullopt;
}

void Audience::bringUpToDate(std::uint64_t number) {
    const std::shared_ptr<Audience> self = shared_from_this();
    // A client may leave while it hears an event.
    for (auto found = followers_.find(number); found != followers_.end();
         found = followers_.find(number)) {
        Client& client = *found->second.client;
        if (endReason_) {
            followers_.erase(found);
            onCount_();
            return client.notify(event::Closed{*endReason_});
        }
        const std::optional<Event> event = takeMissedEvent(found->second);
        if (!event) return;
        client.notify(*event);
        const bool isWaiting = lease_->debugger().status() == Debugger::Status::waitingForInput;
        if (isWaiting && std::holds_alternative<event::Resumed>(*event) &&
            followers_.contains(number)) {
            client.notify(event::InputWanted{});
        }
    }
}

}  // namespace steplab
