#include "protocols/dap/breakpoint_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

namespace steplab::dap {
namespace {

Result<ResolvedSite> compileBreakpoint(const RequestedBreakpoint& requested,
                                       const BreakpointGroup& group, const ProgramSource* source) {
    if (source == nullptr) return fail("there is no program yet");
    Result<ResolvedSite> site = resolveSite(*source, group.source, requested.site);
    if (!site) return site;
    Result<Trigger> trigger = compileTrigger(source->program(), requested.trigger);
    if (!trigger) return fail(trigger.error());
    std::visit([&](auto& kind) { kind.trigger = std::move(*trigger); }, site->rule);
    return site;
}

std::size_t textSize(const TriggerText& text) {
    return text.condition.size() + text.hitCondition.size() + text.logMessage.size();
}

Result<> checkLimits(std::size_t count, std::size_t textBytes) {
    if (count > StopRules::maxTriggers) {
        return fail(
            fmt::format("a client may have at most {} breakpoints", StopRules::maxTriggers));
    }
    if (textBytes > BreakpointTable::maxTextBytes) {
        return fail(fmt::format("a client's breakpoints may have at most {} KiB of text together",
                                BreakpointTable::maxTextBytes >> 10U));
    }
    return {};
}

}  // namespace

std::vector<BreakpointStatus> BreakpointTable::set(const BreakpointGroup& group,
                                                   std::vector<RequestedBreakpoint> requested,
                                                   const ProgramSource* source) {
    std::multimap<RequestedBreakpoint, int> previousIds;
    if (const auto previous = find(group); previous != groups_.end()) {
        for (const BreakpointRecord& record : previous->records)
            previousIds.emplace(record.requested, record.status.id);
        groups_.erase(previous);
    }
    std::size_t count = 0;
    std::size_t othersText = 0;
    for (const Group& other : groups_) {
        count += other.records.size();
        othersText += other.textBytes;
    }

    Group fresh{group, {}, group.source.path.size()};
    std::vector<BreakpointStatus> statuses;
    for (RequestedBreakpoint& breakpoint : requested) {
        const std::size_t text = fresh.textBytes + textSize(breakpoint.trigger);
        if (auto room = checkLimits(count + fresh.records.size() + 1, othersText + text); !room) {
            statuses.push_back({.problem = room.error().message});
            continue;
        }
        fresh.textBytes = text;
        const auto previous = previousIds.extract(breakpoint);
        BreakpointRecord record{
            std::move(breakpoint), {.id = previous ? previous.mapped() : ++lastId_}, {}};
        resolve(record, fresh, source);
        statuses.push_back(record.status);
        fresh.records.push_back(std::move(record));
    }
    if (!fresh.records.empty()) groups_.push_back(std::move(fresh));
    rebuildRules();
    return statuses;
}

std::vector<BreakpointStatus> BreakpointTable::bind(const ProgramSource& source) {
    std::vector<BreakpointStatus> changed;
    for (Group& group : groups_) {
        for (BreakpointRecord& record : group.records) {
            const BreakpointStatus before = record.status;
            resolve(record, group, &source);
            if (record.status != before) changed.push_back(record.status);
        }
    }
    rules_ = {.hazards = rules_.hazards};
    rebuildRules();
    return changed;
}

void BreakpointTable::moveLines(const ProgramSource& source, const LineMap& map) {
    for (Group& group : groups_) {
        if (!source.isNamedBy(group.source.path)) continue;
        for (BreakpointRecord& record : group.records) {
            // A breakpoint that was set on a comment follows the instruction that it was moved to.
            record.requested.site = LineSite{map.follow(record.status.line)};
        }
    }
}

bool BreakpointTable::holds(const BreakpointGroup& group,
                            const std::vector<RequestedBreakpoint>& requested) const {
    const auto held = find(group);
    if (held == groups_.end()) return requested.empty();
    return std::ranges::equal(held->records, requested, {}, &BreakpointRecord::requested);
}

std::optional<BreakpointGroup::Kind> BreakpointTable::kindOf(int id) const {
    for (const Group& group : groups_) {
        for (const BreakpointRecord& record : group.records) {
            if (record.status.id == id) return group.kind;
        }
    }
    return std::nullopt;
}

void BreakpointTable::resolve(BreakpointRecord& record, const Group& group,
                              const ProgramSource* source) {
    const auto* site = std::get_if<LineSite>(&record.requested.site);
    record.status = {.id = record.status.id,
                     .line = site != nullptr ? site->line : 0,
                     .isOnLine = site != nullptr};
    record.rule.reset();
    Result<ResolvedSite> resolved = compileBreakpoint(record.requested, group, source);
    if (!resolved) {
        record.status.problem = resolved.error().message;
        return;
    }
    if (const auto* breakpoint = std::get_if<Breakpoint>(&resolved->rule)) {
        record.status.address = breakpoint->address;
    }
    record.status.line = resolved->line;
    record.rule = std::move(resolved->rule);
}

auto BreakpointTable::find(const BreakpointGroup& group) const
    -> std::vector<Group>::const_iterator {
    return std::ranges::find_if(groups_, [&](const Group& other) {
        return other.kind == group.kind &&
               (group.kind != BreakpointGroup::Kind::line || other.source.isSameAs(group.source));
    });
}

void BreakpointTable::rebuildRules() {
    std::map<int, std::uint64_t> hits;
    const auto empty = [&](auto& rules) {
        for (const auto& rule : rules) hits[rule.trigger.id] = rule.trigger.hits;
        rules.clear();
    };
    empty(rules_.breakpoints);
    empty(rules_.watchpoints);

    for (const Group& group : groups_) {
        for (const BreakpointRecord& record : group.records) {
            if (!record.rule) continue;
            Trigger& trigger =
                std::holds_alternative<Breakpoint>(*record.rule)
                    ? rules_.breakpoints.emplace_back(std::get<Breakpoint>(*record.rule)).trigger
                    : rules_.watchpoints.emplace_back(std::get<Watchpoint>(*record.rule)).trigger;
            trigger.id = record.status.id;
            trigger.hits = hits[trigger.id];
        }
    }
}

}  // namespace steplab::dap
