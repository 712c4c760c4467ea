#include "core/debug/write_search.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"

namespace steplab {

std::string describeWrite(const Program& program, Place place, const std::optional<Write>& write) {
    const std::string name = placeName(program, place);
    if (!write) return fmt::format("Nothing has written {} since the start of history.", name);
    const Range range = rangeOf(*program.isa, place);
    return fmt::format("{} was last written in step {} by {}: it was {} and became {}.", name,
                       write->step.value,
                       write->instruction ? locationName(program, *write->instruction) : "an edit",
                       toNumber(range, write->before), toNumber(range, write->after));
}

WriteWatch::WriteWatch(const Machine& machine, Place place, Report report)
    : machine_{machine},
      place_{place},
      report_{std::move(report)},
      traps_{machine.isa().cellCount} {
    if (place.isCell()) {
        traps_.watch(place.address(), Traps::onWrite);
    } else {
        traps_.watchedRegisters = 1U << place.index;
    }
}

void WriteWatch::seeFirstEdits() {
    if (machine_.timeline().start() != Step{}) return;
    if (machine_.timeline().journal().editsAt(Step{}).empty()) return;
    begin(Machine{machine_.sharedProgram(), machine_.setup()}.state());
    seeEdits(Step{});
}

void WriteWatch::see(const State& state, const Effects& effects) {
    if (!effects.accesses.empty()) {
        const Word after = effects.accesses.back().after;
        report_({place_, state.step(), effects.instruction, std::exchange(value_, after), after});
    }
    seeEdits(state.step());
}

void WriteWatch::seeEdits(Step step) {
    for (const Edit& edit : machine_.timeline().journal().editsAt(step)) {
        if (edit.assignment.place != place_) continue;
        const Word after = edit.assignment.value;
        report_({place_, step, std::nullopt, std::exchange(value_, after), after});
    }
}

WriteSearch::WriteSearch(const Machine& machine, Place place, std::function<bool(Address)> filter)
    : place_{place},
      watch_{machine, place,
             [this, filter = std::move(filter)](const Write& write) {
                 if (!filter || !write.instruction || filter(*write.instruction)) found_ = write;
             }},
      scan_{machine} {}

bool WriteSearch::advance(std::uint64_t budget) {
    if (!scan_.advance(watch_.traps(), budget, *this)) return false;
    if (!found_) watch_.seeFirstEdits();
    return true;
}

std::uint64_t WriteSearch::see(const State& state, const Effects& effects) {
    watch_.see(state, effects);
    return 0;
}

}  // namespace steplab
