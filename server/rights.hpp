#pragma once

#include <functional>

#include "server/refusal.hpp"
#include "server/tasks/task.hpp"

namespace steplab {

/// Finds out whether whoever asked for a change may still make it. Their token may have ended while
/// the request waited, so each change asks after its last wait, and is then made in the same turn.
class RightsCheck {
public:
    using Check = std::function<Task<OrRefusal<>>()>;

    /// The daemon needs no rights for what it does of its own accord.
    RightsCheck() = default;
    explicit RightsCheck(Check check) : check_{std::move(check)} {}

    Task<OrRefusal<>> confirm() const { return check_ ? check_() : granted(); }

private:
    static Task<OrRefusal<>> granted() { co_return OrRefusal<>{}; }

    Check check_;
};

}  // namespace steplab
