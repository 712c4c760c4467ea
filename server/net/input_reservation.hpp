#pragma once

#include <cstddef>
#include <string_view>

#include "server/net/limits.hpp"

namespace steplab::net {

/// One connection's claim on memory for a message that is still arriving. Each message has a limit,
/// but thousands of unfinished ones would still exhaust the process, so large ones share a budget.
class InputReservation {
public:
    static constexpr std::string_view refusal =
        "too many large messages are arriving at once; try again later";

    InputReservation() = default;
    InputReservation(const InputReservation&) = delete;
    InputReservation& operator=(const InputReservation&) = delete;
    ~InputReservation() { total() -= charged_; }

    /// Returns false if the budget has no room for a message of this size.
    bool resize(std::size_t bytes) {
        total() -= charged_;
        const bool fits = bytes <= smallMessageBytes || total() + bytes <= maxReservedInputBytes;
        charged_ = fits && bytes > smallMessageBytes ? bytes : 0;
        total() += charged_;
        return fits;
    }

private:
    /// All the connections on this thread's loop share this count.
    static std::size_t& total() {
        thread_local std::size_t bytes = 0;
        return bytes;
    }

    std::size_t charged_{};
};

}  // namespace steplab::net
