#include <algorithm>
#include <utility>

#include "core/isa/marie/marie.hpp"

namespace steplab::marie {
namespace {

constexpr int busY = 110;

/// Returns the point where the unit's own line to the bus starts.
Datapath::Point busPort(const Datapath& drawing, std::string_view name) {
    const auto& unit = *std::ranges::find(drawing.units, name, &Datapath::Unit::name);
    const bool isAbove = unit.corner.y < busY;
    return {unit.corner.x + unit.size.x / 2, unit.corner.y + (isAbove ? unit.size.y : 0)};
}

}  // namespace

Datapath datapath() {
    constexpr Datapath::Point box{80, 52};
    Datapath drawing{
        .size = {480, 236},
        .units = {{"mar", "MAR", {16, 16}, box},
                  {"pc", "PC", {108, 16}, box},
                  {"ir", "IR", {200, 16}, box},
                  {"in", "IN", {292, 16}, box},
                  {"out", "OUT", {384, 16}, box},
                  {"M", "Memory", {16, 144}, {80, 76}},
                  {"mbr", "MBR", {138, 156}, box},
                  {"alu", "ALU", {262, 156}, box},
                  {"ac", "AC", {384, 156}, box}},
        .wires = {{"mar", "M", {{32, 68}, {32, 144}}},
                  {"M", "mbr", {{96, 172}, {138, 172}}},
                  {"mbr", "M", {{138, 192}, {96, 192}}},
                  {"mbr", "alu", {{218, 182}, {262, 182}}},
                  {"ac", "alu", {{384, 172}, {342, 172}}},
                  {"alu", "ac", {{342, 192}, {384, 192}}}},
    };
    // These overlap along one line, which makes the bus.
    constexpr std::pair<std::string_view, std::string_view> overBus[] = {
        {"pc", "mar"}, {"pc", "mbr"},  {"ir", "mar"}, {"ir", "pc"},  {"ir", "ac"}, {"mbr", "ir"},
        {"mbr", "ac"}, {"mbr", "mar"}, {"mbr", "pc"}, {"ac", "mbr"}, {"in", "ac"}, {"ac", "out"},
    };
    for (const auto& [from, to] : overBus) {
        const Datapath::Point start = busPort(drawing, from);
        const Datapath::Point end = busPort(drawing, to);
        drawing.wires.push_back({from, to, {start, {start.x, busY}, {end.x, busY}, end}});
    }
    return drawing;
}

}  // namespace steplab::marie
