#pragma once

#include <compare>
#include <string>

#include "core/assembler/program.hpp"
#include "core/debug/stop_rules.hpp"

namespace steplab {

/// A user attaches these texts to a breakpoint. A blank one has no effect.
struct TriggerText {
    /// The breakpoint fires only when this expression is not zero.
    std::string condition;
    /// `5` means the fifth hit alone. The number may follow `==`, `!=`, `<`, `<=`, `>`, `>=` or
    /// `%`.
    std::string hitCondition;
    /// Expressions in braces are replaced by their values. `{{` and `}}` print a brace.
    std::string logMessage;

    auto operator<=>(const TriggerText&) const = default;
};

/// The trigger's id is left to the caller. Each part may be as long as an expression.
Result<Trigger> compileTrigger(const Program& program, const TriggerText& text);

}  // namespace steplab
