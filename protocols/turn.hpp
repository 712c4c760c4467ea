#pragma once

#include "protocols/protocol.hpp"

namespace steplab {

/// Paces a session whose peer sends requests without waiting for the answers.
class Turn {
public:
    explicit Turn(Wire& wire) : wire_{wire} {}

    /// Ask this when more work is waiting. Once it is true, it stays so until `renew`. A renewed
    /// turn allows some work, so that the session always gets on.
    bool isOver() {
        isOver_ = isOver_ || (hasWorked_ && wire_.yieldTurn());
        return isOver_;
    }
    void noteWork() { hasWorked_ = true; }
    /// Call this from `Protocol::drained`.
    void renew() { isOver_ = hasWorked_ = false; }

private:
    Wire& wire_;
    bool hasWorked_{};
    bool isOver_{};
};

}  // namespace steplab
