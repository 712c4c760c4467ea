#include "protocols/dap/breakpoint_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "core/expression/parser.hpp"
#include "core/heap_bytes.hpp"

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

std::size_t siteSize(const Site& site) {
    if (const auto* function = std::get_if<FunctionSite>(&site)) return function->name.size();
    if (const auto* data = std::get_if<DataSite>(&site)) return data->id.size();
    const auto* instruction = std::get_if<InstructionSite>(&site);
    return instruction != nullptr ? instruction->reference.size() : 0;
}

}  // namespace

std::size_t textSize(const RequestedBreakpoint& breakpoint) {
    const TriggerText& text = breakpoint.trigger;
    return text.condition.size() + text.hitCondition.size() + text.logMessage.size();
}

std::size_t rowsToResolve(std::size_t breakpoints, std::size_t textBytes,
                          const SourceName& source) {
    // Each line breakpoint compares its path with the program's.
    return breakpoints * (2 + source.path.size() / 32) + textBytes / 16;
}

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
        const std::size_t text = fresh.textBytes + textSize(breakpoint);
        if (auto room = checkLimits(count + fresh.records.size() + 1, othersText + text); !room) {
            statuses.push_back({.problem = room.error().message});
            continue;
        }
        fresh.textBytes = text;
        fresh.siteBytes += siteSize(breakpoint.site);
        const auto previous = previousIds.extract(breakpoint);
        BreakpointRecord record{
            std::move(breakpoint), {.id = previous ? previous.mapped() : ++lastId_}, {}};
        resolve(record, fresh, source);
        statuses.push_back(record.status);
        fresh.records.push_back(std::move(record));
    }
    if (!fresh.records.empty()) groups_.push_back(std::move(fresh));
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
    return changed;
}

void BreakpointTable::moveLines(const ProgramSource& source, const FileSource& file,
                                const LineMap& map) {
    for (Group& group : groups_) {
        if (group.source.path.empty() || source.find(group.source) != &file) continue;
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

bool BreakpointTable::hasLines() const {
    return std::ranges::find(groups_, BreakpointGroup::Kind::line, &Group::kind) != groups_.end();
}

StopRules BreakpointTable::rules() const {
    StopRules rules;
    for (const Group& group : groups_) {
        for (const BreakpointRecord& record : group.records) {
            if (!record.rule) continue;
            Trigger& trigger =
                std::holds_alternative<Breakpoint>(*record.rule)
                    ? rules.breakpoints.emplace_back(std::get<Breakpoint>(*record.rule)).trigger
                    : rules.watchpoints.emplace_back(std::get<Watchpoint>(*record.rule)).trigger;
            trigger.id = record.status.id;
        }
    }
    return rules;
}

std::size_t BreakpointTable::rows() const {
    std::size_t rows = 0;
    for (const Group& group : groups_) {
        rows +=
            rowsToResolve(group.records.size(), group.textBytes + group.siteBytes, group.source);
    }
    return rows;
}

std::size_t BreakpointTable::footprint() const {
    // At worst, each character of a condition becomes one node of its tree.
    constexpr std::size_t compiledBytes = sizeof(ExpressionNode) + 16;
    std::size_t bytes = heapBytes(groups_);
    for (const Group& group : groups_) {
        const std::size_t pathBytes = group.source.path.size();
        bytes += heapBytes(group.records) + group.records.size() * sizeof(Watchpoint) +
                 group.siteBytes + 2 * pathBytes + (group.textBytes - pathBytes) * compiledBytes;
    }
    return bytes;
}

}  // namespace steplab::dap
