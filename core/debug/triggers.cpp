#include "core/debug/triggers.hpp"

#include <algorithm>
#include <utility>

namespace steplab {
namespace {

constexpr std::uint64_t triggerCost = 32;
constexpr std::uint64_t termCost = 8;
/// The cost of a log includes sending the line, and so bounds how many one slice can queue.
constexpr std::uint64_t logCost = 2048;
/// Thousands of logpoints can share one instruction. Lines past this many are sent as one text.
constexpr std::size_t mostSeparateLogs = 64;

Address addressOf(const Breakpoint* breakpoint) {
    return breakpoint->address;
}

}  // namespace

Triggers::Triggers(StopRules& rules, Direction direction) : rules_{&rules}, direction_{direction} {
    for (Breakpoint& breakpoint : rules.breakpoints) byAddress_.push_back(&breakpoint);
    std::ranges::stable_sort(byAddress_, {}, addressOf);
}

bool Triggers::fireBreakpoints(const State& state, Stop& stop) {
    bool fired = false;
    for (Breakpoint* breakpoint : std::ranges::equal_range(byAddress_, state.pc(), {}, addressOf)) {
        fired |= fire(breakpoint->trigger, state, stop);
    }
    return fired;
}

bool Triggers::fireWatchpoints(const State& state, const Effects& effects, Stop& stop) {
    if (effects.accesses.empty()) return false;
    cost_ += rules_->watchpoints.size();
    for (Watchpoint& watchpoint : rules_->watchpoints) {
        // An instruction may touch a place more than once, and users see that as one change.
        std::optional<Access> seen;
        for (const Access& access : effects.accesses) {
            if (!watchpoint.covers(access)) continue;
            if (!seen) seen = access;
            if (seen->place != access.place || !access.isWrite) continue;
            seen->isWrite = true;
            seen->after = access.after;
        }
        if (seen && fire(watchpoint.trigger, state, stop) && !stop.access) stop.access = seen;
    }
    return stop.access.has_value();
}

std::vector<std::string> Triggers::takeLogs() {
    return std::exchange(logs_, {});
}

std::uint64_t Triggers::takeCost() {
    return std::exchange(cost_, 0);
}

void Triggers::log(std::string line) {
    if (logs_.size() < mostSeparateLogs) {
        logs_.push_back(std::move(line));
    } else {
        logs_.back().append("\n").append(line);
    }
}

bool Triggers::fire(Trigger& trigger, const State& state, Stop& stop) {
    cost_ += triggerCost + termCost * trigger.terms;
    if (direction_ == Direction::backward && trigger.logMessage) return false;
    const Result<bool> holds = trigger.condition ? trigger.condition(state) : true;
    if (!holds) {
        stop.message = "The condition cannot be evaluated: " + holds.error().message;
    } else if (!*holds) {
        return false;
    } else if (direction_ == Direction::forward) {
        ++trigger.hits;
        if (trigger.hitCondition && !trigger.hitCondition(trigger.hits)) return false;
        if (trigger.logMessage) {
            log(trigger.logMessage(state));
            cost_ += logCost;
            return false;
        }
    }
    stop.triggers.push_back(trigger.id);
    return true;
}

}  // namespace steplab
