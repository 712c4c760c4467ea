#include "core/query/trace_columns.hpp"

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/query/value_names.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

constexpr std::uint64_t stepsForColumns = 4096;
constexpr std::size_t maxDefaultColumns = 12;

}  // namespace

Range TraceColumn::range(const Isa& isa) const {
    return flag ? Range::bits(1) : rangeOf(isa, place);
}

Result<TraceColumn> parseTraceColumn(const Program& program, std::string_view text) {
    constexpr std::size_t longestName = 64;
    const std::string name = cutShort(trimmed(text), longestName);
    const Result<Place> place = parseElement(program, text);
    if (place) return TraceColumn{*place, {}, name};
    for (std::size_t index = 0; index < program.isa->registers.size(); ++index) {
        for (const Register::Flag& flag : program.isa->registers[index].flags) {
            if (equalsIgnoringCase(flag.name, name))
                return TraceColumn{Place::reg(index), flag.bit, name};
        }
    }
    return fail(place.error());
}

DefaultColumns::DefaultColumns(const Machine& machine, Replay& replay, Step end, bool showsFetch)
    : program_{machine.program()},
      replay_{replay},
      end_{std::min(end, machine.timeline().start() + stepsForColumns)},
      showsFetch_{showsFetch} {
    replay_.rewindFor(machine.timeline().start());
    lastOwn_ = replay_.state().processor;
}

std::optional<std::vector<TraceColumn>> DefaultColumns::find(TimeLeft& budget) {
    constexpr TimeLeft stepCost = 200;
    const State& state = replay_.state();
    while (!replay_.hasReached(end_)) {
        if (budget <= 0) return std::nullopt;
        const bool wasInSystem = program_.isSystemAt(state.pc());
        replay_.takeStep(budget);
        budget -= stepCost;
        if (program_.isSystemAt(state.pc())) continue;
        // Of what the operating system writes, only what it leaves changed counts.
        for (std::size_t index = 0; index < program_.isa->registers.size(); ++index) {
            if (state.processor.registers[index] != lastOwn_.registers[index])
                note(Place::reg(index));
        }
        lastOwn_ = state.processor;
        for (const Access& access : replay_.buffers.effects.accesses) {
            if (access.isWrite && !wasInSystem) note(access.place);
        }
    }

    std::vector<TraceColumn> columns;
    for (const Place place : written_) {
        if (columns.size() >= maxDefaultColumns) break;
        const auto flags = flagsOf(*program_.isa, place);
        for (const Register::Flag& flag : flags)
            columns.push_back({place, flag.bit, upperCased(flag.name)});
        if (flags.empty()) columns.push_back({place, {}, valueName(program_, place)});
    }
    columns.resize(std::min(columns.size(), maxDefaultColumns));
    return columns;
}

void DefaultColumns::note(Place place) {
    const Isa& isa = *program_.isa;
    const bool isHidden =
        place.isCell() ? program_.isSystemAt(place.address())
                       : isInternal(isa, place) || (!showsFetch_ && isFetchRegister(isa, place));
    if (!isHidden) written_.insert(place);
}

}  // namespace steplab
