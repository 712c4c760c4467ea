#include "protocols/dap/breakpoint_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

namespace steplab::dap {
namespace {

Result<ResolvedSite> compileWish(const Wish& wish, const BreakpointGroup& group,
                                 const ProgramSource* source) {
    if (source == nullptr) return fail("there is no program yet");
    Result<ResolvedSite> site = resolveSite(*source, group.source, wish.site);
    if (!site) return site;
    Result<Trigger> trigger = compileTrigger(source->program(), wish.trigger);
    if (!trigger) return fail(trigger.error());
    std::visit([&](auto& kind) { kind.trigger = std::move(*trigger); }, site->rule);
    return site;
}

std::size_t textSize(const TriggerText& text) {
    return text.condition.size() + text.hitCondition.size() + text.logMessage.size();
}

Result<> checkRoom(std::size_t count, std::size_t textBytes) {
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
                                                   std::vector<Wish> wishes,
                                                   const ProgramSource* source) {
    std::multimap<Wish, int> formerIds;
    if (const auto former = find(group); former != groups_.end()) {
        for (const Entry& entry : former->entries) formerIds.emplace(entry.wish, entry.status.id);
        groups_.erase(former);
    }
    std::size_t count = 0;
    std::size_t othersText = 0;
    for (const Group& other : groups_) {
        count += other.entries.size();
        othersText += other.textBytes;
    }

    Group fresh{group, {}, group.source.path.size()};
    std::vector<BreakpointStatus> statuses;
    for (Wish& wish : wishes) {
        const std::size_t text = fresh.textBytes + textSize(wish.trigger);
        if (auto room = checkRoom(count + fresh.entries.size() + 1, othersText + text); !room) {
            statuses.push_back({.problem = room.error().message});
            continue;
        }
        fresh.textBytes = text;
        const auto former = formerIds.extract(wish);
        Entry entry{std::move(wish), {.id = former ? former.mapped() : ++lastId_}, {}};
        resolve(entry, fresh, source);
        statuses.push_back(entry.status);
        fresh.entries.push_back(std::move(entry));
    }
    if (!fresh.entries.empty()) groups_.push_back(std::move(fresh));
    rebuildRules();
    return statuses;
}

std::vector<BreakpointStatus> BreakpointTable::bind(const ProgramSource& source) {
    std::vector<BreakpointStatus> changed;
    for (Group& group : groups_) {
        for (Entry& entry : group.entries) {
            const BreakpointStatus before = entry.status;
            resolve(entry, group, &source);
            if (entry.status != before) changed.push_back(entry.status);
        }
    }
    rules_ = {.hazards = rules_.hazards};
    rebuildRules();
    return changed;
}

void BreakpointTable::moveLines(const ProgramSource& source, const LineMap& map) {
    for (Group& group : groups_) {
        if (!source.isNamedBy(group.source.path)) continue;
        for (Entry& entry : group.entries) {
            // One that was set on a comment follows the instruction where it came to rest.
            entry.wish.site = LineSite{map.follow(entry.status.line)};
        }
    }
}

bool BreakpointTable::holds(const BreakpointGroup& group, const std::vector<Wish>& wishes) const {
    const auto held = find(group);
    if (held == groups_.end()) return wishes.empty();
    return std::ranges::equal(held->entries, wishes, {}, &Entry::wish);
}

std::optional<BreakpointGroup::Kind> BreakpointTable::kindOf(int id) const {
    for (const Group& group : groups_) {
        for (const Entry& entry : group.entries) {
            if (entry.status.id == id) return group.kind;
        }
    }
    return std::nullopt;
}

void BreakpointTable::resolve(Entry& entry, const Group& group, const ProgramSource* source) {
    const auto* site = std::get_if<LineSite>(&entry.wish.site);
    entry.status = {.id = entry.status.id,
                    .line = site != nullptr ? site->line : 0,
                    .isOnLine = site != nullptr};
    entry.rule.reset();
    Result<ResolvedSite> resolved = compileWish(entry.wish, group, source);
    if (!resolved) {
        entry.status.problem = resolved.error().message;
        return;
    }
    if (const auto* breakpoint = std::get_if<Breakpoint>(&resolved->rule)) {
        entry.status.address = breakpoint->address;
    }
    entry.status.line = resolved->line;
    entry.rule = std::move(resolved->rule);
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
        for (const Entry& entry : group.entries) {
            if (!entry.rule) continue;
            Trigger& trigger =
                std::holds_alternative<Breakpoint>(*entry.rule)
                    ? rules_.breakpoints.emplace_back(std::get<Breakpoint>(*entry.rule)).trigger
                    : rules_.watchpoints.emplace_back(std::get<Watchpoint>(*entry.rule)).trigger;
            trigger.id = entry.status.id;
            trigger.hits = hits[trigger.id];
        }
    }
}

}  // namespace steplab::dap
