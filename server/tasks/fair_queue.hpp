#pragma once

#include <algorithm>
#include <chrono>
#include <list>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace steplab {

/// Work that waits for the loop, a worker or the store. The payer who has had the least time goes
/// next, so one who asks for little waits for little, however much another asks for. This is
/// start-time fair queueing. One payer's items keep their order, and are served one at a time.
template <class Item>
class FairQueue {
public:
    using Duration = std::chrono::steady_clock::duration;

    struct Taken {
        std::string payer;
        Item item;
    };

    /// These say whether any payer waits who is not being served, and how many do.
    bool hasReady() const { return !ready_.empty(); }
    std::size_t readyCount() const { return ready_.size(); }

    void push(const std::string& name, Item item) {
        if (payers_.size() >= nextSweep_) forgetIdlePayers();
        const auto payer = payers_.try_emplace(name).first;
        payer->second.items.push_back(std::move(item));
        if (payer->second.items.size() == 1 && !payer->second.isServed) makeReady(payer);
    }

    /// Something must be ready. Call `finish` when it has been served.
    Taken take() {
        const auto [start, payer] = *ready_.begin();
        ready_.erase(ready_.begin());
        clock_ = start;
        payer->second.isServed = true;
        return {payer->first, takeFirst(payer->second)};
    }

    /// Takes the items that can be served together with the one that was taken last. It asks
    /// `joins` of each payer's first item, for as long as that says yes.
    template <class Joins>
    void takeAlong(const std::string& served, std::vector<Item>& batch, const Joins& joins) {
        const auto drain = [&](Payer& payer) {
            while (!payer.items.empty() && joins(payer.items.front())) {
                batch.push_back(takeFirst(payer));
            }
            return payer.items.empty();
        };
        for (auto next = ready_.begin(); next != ready_.end();) {
            next = drain(next->second->second) ? ready_.erase(next) : std::next(next);
        }
        drain(payers_.at(served));
    }

    void finish(const std::string& name, Duration cost) {
        const auto payer = payers_.find(name);
        payer->second.isServed = false;
        payer->second.used += cost;
        mostUsed_ = std::max(mostUsed_, payer->second.used);
        if (!payer->second.items.empty()) makeReady(payer);
        // Time that nobody else wanted is not held against anyone.
        if (ready_.empty()) clock_ = mostUsed_;
    }

private:
    struct Payer {
        std::list<Item> items;
        Duration used{};  ///< It is measured on `clock_`.
        bool isServed{};
    };
    using Payers = std::map<std::string, Payer>;

    static Item takeFirst(Payer& payer) {
        Item item = std::move(payer.items.front());
        payer.items.pop_front();
        return item;
    }

    /// A payer who has been idle gets no credit for it.
    void makeReady(Payers::iterator payer) {
        payer->second.used = std::max(payer->second.used, clock_);
        ready_.emplace(payer->second.used, payer);
    }

    void forgetIdlePayers() {
        std::erase_if(payers_, [this](const auto& entry) {
            const Payer& payer = entry.second;
            return payer.items.empty() && !payer.isServed && payer.used <= clock_;
        });
        nextSweep_ = 2 * payers_.size() + 64;
    }

    Payers payers_;
    std::multimap<Duration, typename Payers::iterator> ready_;
    Duration clock_{};  ///< The payer who was taken last had used this much.
    Duration mostUsed_{};
    std::size_t nextSweep_{};
};

}  // namespace steplab
