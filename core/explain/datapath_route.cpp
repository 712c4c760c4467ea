#include "core/explain/datapath_route.hpp"

#include <algorithm>
#include <optional>

#include "core/explain/transfer_text.hpp"

namespace steplab {
namespace {

/// This unit of a datapath holds the instruction, and so its operands.
constexpr std::string_view instructionUnit = "ir";

class RouteFinder {
public:
    explicit RouteFinder(const Datapath& datapath) : datapath_{datapath} {}

    DatapathRoute find(const TransferText& transfer, bool happened) && {
        for (const std::string_view unit : unitsIn(transfer.condition)) read(unit);
        if (!happened) return std::move(route_);

        route_.to = unitsIn(transfer.target);
        std::vector<std::string_view> sources = unitsIn(transfer.source);
        const std::string_view target = route_.to.empty() ? "" : route_.to.front();
        if (sources.empty() && wire(instructionUnit, target)) sources = {instructionUnit};

        const std::string_view junction = sources.size() > 1 ? junctionOf(sources, target) : "";
        for (const std::string_view source : sources) {
            connect(source, junction.empty() ? target : junction);
        }
        if (!junction.empty()) connect(junction, target);
        return std::move(route_);
    }

private:
    /// Returns the units that the text names. One that only selects a cell, as `mar` does in
    /// `M[mar]`, is wired to the memory instead.
    std::vector<std::string_view> unitsIn(std::string_view text) {
        std::vector<std::string_view> units;
        for (const TransferWord& word : wordsOf(text)) {
            const auto unit = std::ranges::find(datapath_.units, word.text, &Datapath::Unit::name);
            if (unit == datapath_.units.end()) continue;
            if (word.selects.empty()) {
                units.push_back(unit->name);
            } else {
                connect(unit->name, word.selects);
            }
        }
        return units;
    }

    /// Finds the unit, such as an ALU, where several values meet on their way to the target.
    std::string_view junctionOf(const std::vector<std::string_view>& sources,
                                std::string_view target) const {
        for (const Datapath::Unit& unit : datapath_.units) {
            const auto feeds = [&](std::string_view from) {
                return wire(from, unit.name).has_value();
            };
            if (wire(unit.name, target) && std::ranges::all_of(sources, feeds)) return unit.name;
        }
        return {};
    }

    std::optional<std::size_t> wire(std::string_view from, std::string_view to) const {
        for (std::size_t i = 0; i < datapath_.wires.size(); ++i) {
            if (datapath_.wires[i].from == from && datapath_.wires[i].to == to) return i;
        }
        return std::nullopt;
    }

    void read(std::string_view unit) {
        if (std::ranges::find(route_.from, unit) == route_.from.end()) route_.from.push_back(unit);
    }

    void connect(std::string_view from, std::string_view to) {
        read(from);
        if (const auto index = wire(from, to)) route_.wires.push_back(*index);
    }

    const Datapath& datapath_;
    DatapathRoute route_;
};

}  // namespace

DatapathRoute routeOf(const Datapath& datapath, std::string_view transfer, bool happened) {
    return RouteFinder{datapath}.find(TransferText{transfer}, happened);
}

}  // namespace steplab
