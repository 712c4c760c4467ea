#pragma once

#include <cstdint>
#include <deque>
#include <utility>

#include "core/units.hpp"

namespace steplab {

/// Is offered the items of a list in the order of their steps, and keeps those nearest to one step.
/// If there are enough on each side of that step, half lie at or before it.
template <class Item>
class Nearest {
public:
    Nearest() = default;
    Nearest(Step centre, std::size_t limit) : centre_{centre}, limit_{limit} {}

    void add(Step step, Item item) {
        ++total_;
        const bool isLater = step > centre_;
        if (items_.size() == limit_) {
            if (isLater && later_ >= limit_ - limit_ / 2) return;
            items_.pop_front();
            ++skipped_;
        }
        items_.push_back(std::move(item));
        later_ += isLater ? 1 : 0;
    }

    const std::deque<Item>& items() const { return items_; }
    std::uint64_t total() const { return total_; }
    /// This many came before the first that is kept.
    std::uint64_t skipped() const { return skipped_; }
    /// Once one has come after the last that is kept, no more will be kept.
    bool hasLater() const { return total_ > skipped_ + items_.size(); }

    /// Hands the items over, and goes on as if they had been skipped.
    std::deque<Item> take() {
        skipped_ += items_.size();
        later_ = 0;
        return std::exchange(items_, {});
    }

private:
    Step centre_;
    std::size_t limit_{};
    std::deque<Item> items_;
    std::uint64_t total_{};
    std::uint64_t skipped_{};
    std::size_t later_{};  ///< This many of those that are kept lie after the centre.
};

}  // namespace steplab
