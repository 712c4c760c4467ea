#include "protocols/gdb/breakpoint_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace steplab::gdb {
namespace {

Trigger triggerFor(int id, std::vector<AgentExpression> conditions) {
    if (conditions.empty()) return {.id = id};
    std::uint64_t terms = 0;
    for (const AgentExpression& condition : conditions) terms += condition.size();
    return {.id = id,
            .condition = [conditions = std::move(conditions)](const State& state) -> Result<bool> {
                for (const AgentExpression& condition : conditions) {
                    const Result<std::uint64_t> value = condition.evaluate(state);
                    if (!value) return fail(value.error());
                    if (*value != 0) return true;
                }
                return false;
            },
            .terms = terms};
}

}  // namespace

Result<> BreakpointTable::insert(const Isa& isa, RequestedBreakpoint breakpoint,
                                 std::vector<AgentExpression> conditions) {
    // `until`, `advance` and `finish` set a breakpoint where the frame returns, even the outermost.
    if (breakpoint.isOnCode() && breakpoint.address == outermostReturn) return {};
    if (breakpoint.address >= memoryEnd(isa)) return fail("that is outside the machine's memory");
    if (breakpoint.isOnCode() ? !cellStartingAt(isa, breakpoint.address) : breakpoint.length == 0) {
        return fail("there is no cell there");
    }
    // All the watchpoints on a cell are judged in one slice, and gdb gives them no conditions.
    if (!breakpoint.isOnCode() && !conditions.empty())
        return fail("a watchpoint takes no condition");
    const Result<int> id = admit(breakpoint);
    if (!id) return fail(id.error());
    Trigger trigger = triggerFor(*id, std::move(conditions));
    terms_ += trigger.terms;
    const Address first{breakpoint.address.value / isa.cellBytes()};
    if (breakpoint.isOnCode()) {
        rules_.breakpoints.push_back({first, std::move(trigger)});
        return {};
    }
    const std::uint32_t length = std::min(breakpoint.length, memoryEnd(isa) - breakpoint.address);
    const Address last{(breakpoint.address.value + length - 1) / isa.cellBytes()};
    rules_.watchpoints.push_back({.place = Place::cell(first),
                                  .cells = last - first + 1,
                                  .onRead = breakpoint.kind != RequestedBreakpoint::Kind::write,
                                  .onWrite = breakpoint.kind != RequestedBreakpoint::Kind::read,
                                  .trigger = std::move(trigger)});
    return {};
}

Result<> BreakpointTable::insert(RequestedBreakpoint breakpoint, StandIn standIn) {
    return admit(breakpoint).map([&](int id) {
        const auto isAtDepth = [depth = standIn.depth](const State& state) -> Result<bool> {
            return state.stack.depth() == depth;
        };
        rules_.breakpoints.push_back({standIn.instruction, {.id = id, .condition = isAtDepth}});
        standIns_[id] = standIn;
    });
}

Result<int> BreakpointTable::admit(RequestedBreakpoint breakpoint) {
    remove(breakpoint);
    if (ids_.size() >= StopRules::maxTriggers) {
        return fail(fmt::format("there may be at most {} breakpoints and watchpoints",
                                StopRules::maxTriggers));
    }
    const int id = ids_[breakpoint] = static_cast<int>(++lastId_);
    positions_[id] = breakpoint.isOnCode() ? rules_.breakpoints.size() : rules_.watchpoints.size();
    return id;
}

void BreakpointTable::remove(RequestedBreakpoint breakpoint) {
    const auto entry = ids_.extract(breakpoint);
    if (!entry) return;
    standIns_.erase(entry.mapped());
    const std::size_t position = positions_.extract(entry.mapped()).mapped();
    const auto replaceByLast = [&](auto& rules) {
        terms_ -= rules[position].trigger.terms;
        if (position + 1 < rules.size()) {
            rules[position] = std::move(rules.back());
            positions_[rules[position].trigger.id] = position;
        }
        rules.pop_back();
    };
    breakpoint.isOnCode() ? replaceByLast(rules_.breakpoints) : replaceByLast(rules_.watchpoints);
}

std::size_t BreakpointTable::footprint() const {
    // A breakpoint has a node in each of two maps, and a term is one operation of a condition.
    constexpr std::size_t bytesOfNodes = 128;
    constexpr std::size_t bytesPerTerm = 24;
    return ids_.size() * (sizeof(Watchpoint) + bytesOfNodes) + terms_ * bytesPerTerm;
}

bool BreakpointTable::hasBreakpointAt(ByteAddress address) const {
    return ids_.contains({RequestedBreakpoint::Kind::software, address});
}

const StandIn* BreakpointTable::standInOf(const Stop& stop) const {
    const auto isStandIn = [&](int id) { return standIns_.contains(id); };
    if (stop.triggers.empty() || !std::ranges::all_of(stop.triggers, isStandIn)) return nullptr;
    return &standIns_.at(stop.triggers.front());
}

std::string BreakpointTable::causeOf(const Isa& isa, const Stop& stop) const {
    constexpr std::array<std::string_view, 5> names{"swbreak", "hwbreak", "watch", "rwatch",
                                                    "awatch"};
    std::vector<int> fired = stop.triggers;
    std::ranges::sort(fired);
    for (const auto& [breakpoint, id] : ids_) {
        if (breakpoint.isOnCode() == stop.access.has_value()) continue;
        if (!std::ranges::binary_search(fired, id)) continue;
        const std::string_view name = names.at(static_cast<std::size_t>(breakpoint.kind));
        if (breakpoint.isOnCode()) return fmt::format("{}:;", name);
        const ByteAddress touched = byteAddress(isa, stop.access->place.address());
        return fmt::format("{}:{:x};", name, std::max(touched, breakpoint.address).value);
    }
    return {};
}

}  // namespace steplab::gdb
