#include "core/explain/route.hpp"

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// This unit of a datapath holds the instruction, and so its operands.
constexpr std::string_view instructionUnit = "ir";
constexpr std::string_view memoryUnit = "M";

class RouteFinder {
public:
    RouteFinder(const Isa& isa, const DecodedInstruction& decoded)
        : isa_{isa}, datapath_{*isa.datapath}, decoded_{decoded} {}

    DatapathRoute find(const Transfer& transfer, bool happened) && {
        if (transfer.condition) {
            for (const std::string_view unit : unitsIn(*transfer.condition)) read(unit);
        }
        if (!happened) return std::move(route_);

        route_.to = unitsIn(transfer.target);
        Units sources = unitsIn(transfer.value);
        const std::string_view target = route_.to.empty() ? "" : route_.to.front();
        if (sources.empty() && wire(instructionUnit, target)) sources = {instructionUnit};
        join(sources, target);
        return std::move(route_);
    }

private:
    using Units = std::vector<std::string_view>;

    /// Returns the units that an expression names. One that only selects a cell, as `mar` does in
    /// `M[mar]`, is wired to the memory instead.
    Units unitsIn(const ExpressionNode& node) {
        Units units;
        for (const ExpressionNode& operand : node.operands) {
            std::ranges::copy(unitsIn(operand), std::back_inserter(units));
        }
        const auto add = [&](std::string_view name) {
            const auto unit = std::ranges::find(datapath_.units, name, &Datapath::Unit::name);
            if (unit != datapath_.units.end()) units.emplace_back(unit->name);
        };
        if (node.kind == ExpressionNode::Kind::cell) {
            join(std::exchange(units, {}), memoryUnit);
            add(memoryUnit);
        } else if (const std::optional<Place> reg = registerOf(node, decoded_)) {
            add(isa_.registers[reg->index].name);
        } else if (node.kind == ExpressionNode::Kind::operand) {
            // These are the fields that are worked with, and not just copied.
            const Operand::Kind kind = decoded_.format->fields[node.index()].operand->kind;
            if (kind == Operand::Kind::offset) add(isa_.registers[pcPlace.index].name);
            if (kind == Operand::Kind::offset || kind == Operand::Kind::integer)
                add(instructionUnit);
        }
        return units;
    }

    void join(const Units& sources, std::string_view target) {
        const std::string_view junction = sources.size() > 1 ? junctionOf(sources, target) : "";
        for (const std::string_view source : sources) {
            connect(source, junction.empty() ? target : junction);
        }
        if (!junction.empty()) connect(junction, target);
    }

    /// Finds the unit, such as an ALU, where several values meet on their way to the target.
    std::string_view junctionOf(const Units& sources, std::string_view target) const {
        for (const Datapath::Unit& unit : datapath_.units) {
            const auto feeds = [&](std::string_view from) {
                return wire(from, unit.name).has_value();
            };
            if (std::ranges::all_of(sources, feeds) && !path(unit.name, target).empty())
                return unit.name;
        }
        return {};
    }

    std::optional<std::size_t> wire(std::string_view from, std::string_view to) const {
        for (std::size_t i = 0; i < datapath_.wires.size(); ++i) {
            if (datapath_.wires[i].from == from && datapath_.wires[i].to == to) return i;
        }
        return std::nullopt;
    }

    /// Gives the fewest wires that lead there through units that hold nothing, such as a bus.
    std::vector<std::size_t> path(std::string_view from, std::string_view to) const {
        std::vector<std::pair<std::string_view, std::vector<std::size_t>>> reached{{from, {}}};
        for (std::size_t n = 0; n < reached.size(); ++n) {
            for (std::size_t index = 0; index < datapath_.wires.size(); ++index) {
                if (datapath_.wires[index].from != reached[n].first) continue;
                const std::string_view next = datapath_.wires[index].to;
                std::vector<std::size_t> wires = reached[n].second;
                wires.push_back(index);
                if (next == to) return wires;
                const bool holds =
                    findRegister(isa_, next) || next == memoryUnit || next == instructionUnit;
                const auto isNext = [&](const auto& known) { return known.first == next; };
                if (!holds && std::ranges::none_of(reached, isNext))
                    reached.emplace_back(next, wires);
            }
        }
        return {};
    }

    void read(std::string_view unit) {
        if (std::ranges::find(route_.from, unit) == route_.from.end()) route_.from.push_back(unit);
    }

    void connect(std::string_view from, std::string_view to) {
        read(from);
        for (const std::size_t index : path(from, to)) {
            read(datapath_.wires[index].from);
            if (std::ranges::count(route_.wires, index) == 0) route_.wires.push_back(index);
        }
    }

    const Isa& isa_;
    const Datapath& datapath_;
    const DecodedInstruction& decoded_;
    DatapathRoute route_;
};

}  // namespace

DatapathRoute routeOf(const Isa& isa, const DecodedInstruction& decoded, const Transfer& transfer,
                      bool happened) {
    return RouteFinder{isa, decoded}.find(transfer, happened);
}

}  // namespace steplab
