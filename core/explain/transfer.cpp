#include "core/explain/transfer.hpp"

#include <algorithm>
#include <optional>

#include "core/text/ascii.hpp"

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

TransferText::TransferText(std::string_view text) {
    constexpr std::string_view arrow = "←";
    constexpr std::string_view opener = "if ";
    constexpr std::string_view closer = " then ";
    if (const std::size_t end = text.find(closer); text.starts_with(opener) && end != text.npos) {
        condition = text.substr(opener.size(), end - opener.size());
        text.remove_prefix(end + closer.size());
    }
    const std::size_t middle = text.find(arrow);
    target = trimmed(text.substr(0, middle));
    if (middle != text.npos) source = trimmed(text.substr(middle + arrow.size()));
}

std::vector<TransferWord> wordsOf(std::string_view text) {
    std::vector<TransferWord> words;
    std::string_view selected;
    std::size_t start = 0;
    for (std::size_t at = 0; at <= text.size(); ++at) {
        const char c = at < text.size() ? text[at] : ' ';
        if (isAsciiLetter(c) || isAsciiDigit(c)) continue;
        const std::string_view word = text.substr(start, at - start);
        if (!word.empty()) words.push_back({word, selected});
        if (c == '[') selected = word;
        if (c == ']') selected = {};
        start = at + 1;
    }
    return words;
}

DatapathRoute routeOf(const Datapath& datapath, std::string_view transfer, bool happened) {
    return RouteFinder{datapath}.find(TransferText{transfer}, happened);
}

}  // namespace steplab
