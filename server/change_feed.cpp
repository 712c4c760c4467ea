#include "server/change_feed.hpp"

#include <utility>

#include "protocols/json/json.hpp"

namespace steplab {
namespace {

/// Nobody notices this delay, and the changes of one request then share a message.
constexpr std::chrono::milliseconds gatheringTime{100};
constexpr std::chrono::seconds lazyInterval{1};
/// A peer that has stopped reading is let go at this size. It loads everything when it is back.
constexpr std::size_t maxUnsentTopics = 10'000;

}  // namespace

class ChangeFeed::Subscription final : public Protocol {
public:
    Subscription(std::shared_ptr<ChangeFeed> feed, Identity who, Wire& wire)
        : feed_{std::move(feed)},
          number_{++feed_->lastSubscription_},
          who_{std::move(who)},
          wire_{wire} {
        feed_->subscriptions_[number_] = this;
        sendUnsent();
    }
    ~Subscription() override { feed_->subscriptions_.erase(number_); }
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    void receive(std::string_view /*bytes*/) override {}
    void drained() override {
        if (!unsent_.empty() && !wire_.isBacklogged()) sendUnsent();
    }

    void tell(const Changes& prompt, const Changes& lazy) {
        prompt.addTo(unsent_, who_);
        lazy.addTo(unsent_, who_);
        drained();
        if (unsent_.size() <= maxUnsentTopics) return;
        unsent_.clear();
        wire_.close();
    }

private:
    void sendUnsent() { wire_.send(json::serialize({{"changed", std::exchange(unsent_, {})}})); }

    std::shared_ptr<ChangeFeed> feed_;
    std::uint64_t number_;
    Identity who_;
    Wire& wire_;
    Topics unsent_;
};

void ChangeFeed::Changes::addTo(Topics& topics, const Identity& who) const {
    topics.insert(forAll.begin(), forAll.end());
    if (who.isStaff()) topics.insert(forStaff.begin(), forStaff.end());
    if (const auto own = forMember.find(who.id); own != forMember.end()) {
        topics.insert(own->second.begin(), own->second.end());
    }
}

void ChangeFeed::tellAll(std::string_view topic) {
    if (!subscriptions_.empty()) add(prompt_.forAll, topic);
}

void ChangeFeed::tellStaff(std::string_view topic, Pace pace) {
    if (!subscriptions_.empty()) add(waiting(pace).forStaff, topic);
}

void ChangeFeed::tellMember(const std::string& member, std::string_view topic, Pace pace) {
    if (!subscriptions_.empty()) add(waiting(pace).forMember[member], topic);
}

void ChangeFeed::tellOfMachine(const std::string& owner, std::string_view topic) {
    tellMember(owner, topic);
    tellMember(owner, topic::machines);
    tellStaff(topic);
    tellStaff(topic::classList, Pace::lazy);
}

std::unique_ptr<Protocol> ChangeFeed::subscribe(Identity who, Wire& wire) {
    return std::make_unique<Subscription>(shared_from_this(), std::move(who), wire);
}

void ChangeFeed::add(Topics& topics, std::string_view topic) {
    if (!topics.contains(topic)) topics.emplace(topic);
    if (!std::exchange(isSending_, true)) {
        tasks_.spawn({.name = "telling pages of changes"}, sendChanges());
    }
}

Task<> ChangeFeed::sendChanges() {
    while (!prompt_.isEmpty() || !lazy_.isEmpty()) {
        co_await sleepFor(gatheringTime);
        const Changes prompt = std::exchange(prompt_, {});
        Changes lazy;
        if (!lazy_.isEmpty() && loop_.now() >= nextLazySend_) {
            lazy = std::exchange(lazy_, {});
            nextLazySend_ = loop_.now() + lazyInterval;
        }
        if (prompt.isEmpty() && lazy.isEmpty()) continue;
        // Subscriptions come and go while this yields.
        for (auto next = subscriptions_.begin(); next != subscriptions_.end();) {
            const std::uint64_t number = next->first;
            next->second->tell(prompt, lazy);
            co_await yieldIfDue();
            next = subscriptions_.upper_bound(number);
        }
    }
    isSending_ = false;
}

}  // namespace steplab
