#include "protocols/gdb/points.hpp"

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

Result<> Points::insert(const Isa& isa, Point point, std::vector<AgentExpression> conditions) {
    // `until`, `advance` and `finish` guard the way out of a frame, also of the outermost.
    if (point.isBreakpoint() && point.address == outermostReturn) return {};
    if (point.address >= memoryEnd(isa)) return fail("that is outside the machine's memory");
    if (point.isBreakpoint() ? !cellStartingAt(isa, point.address) : point.length == 0) {
        return fail("there is no cell there");
    }
    remove(point);
    if (ids_.size() >= StopRules::maxTriggers) {
        return fail(fmt::format("there may be at most {} breakpoints and watchpoints",
                                StopRules::maxTriggers));
    }

    const int id = ids_[point] = static_cast<int>(++lastId_);
    Trigger trigger = triggerFor(id, std::move(conditions));
    const Address first{point.address.value / isa.cellBytes()};
    positions_[id] = point.isBreakpoint() ? rules_.breakpoints.size() : rules_.watchpoints.size();
    if (point.isBreakpoint()) {
        rules_.breakpoints.push_back({first, std::move(trigger)});
        return {};
    }
    const std::uint32_t length = std::min(point.length, memoryEnd(isa) - point.address);
    const Address last{(point.address.value + length - 1) / isa.cellBytes()};
    rules_.watchpoints.push_back({.place = Place::cell(first),
                                  .cells = last - first + 1,
                                  .onRead = point.kind != Point::Kind::write,
                                  .onWrite = point.kind != Point::Kind::read,
                                  .trigger = std::move(trigger)});
    return {};
}

void Points::remove(Point point) {
    const auto entry = ids_.extract(point);
    if (!entry) return;
    const std::size_t position = positions_.extract(entry.mapped()).mapped();
    const auto replaceByLast = [&](auto& rules) {
        if (position + 1 < rules.size()) {
            rules[position] = std::move(rules.back());
            positions_[rules[position].trigger.id] = position;
        }
        rules.pop_back();
    };
    point.isBreakpoint() ? replaceByLast(rules_.breakpoints) : replaceByLast(rules_.watchpoints);
}

bool Points::hasBreakpointAt(ByteAddress address) const {
    return ids_.contains({Point::Kind::software, address});
}

std::string Points::causeOf(const Isa& isa, const Stop& stop) const {
    constexpr std::array<std::string_view, 5> names{"swbreak", "hwbreak", "watch", "rwatch",
                                                    "awatch"};
    for (const auto& [point, id] : ids_) {
        if (point.isBreakpoint() == stop.access.has_value()) continue;
        if (std::ranges::find(stop.triggers, id) == stop.triggers.end()) continue;
        const std::string_view name = names.at(static_cast<std::size_t>(point.kind));
        if (point.isBreakpoint()) return fmt::format("{}:;", name);
        const ByteAddress touched = byteAddress(isa, stop.access->place.address());
        return fmt::format("{}:{:x};", name, std::max(touched, point.address).value);
    }
    return {};
}

}  // namespace steplab::gdb
