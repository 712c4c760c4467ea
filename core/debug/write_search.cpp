#include "core/debug/write_search.hpp"

#include <fmt/format.h>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"

namespace steplab {

std::string describeWrite(const Program& program, Place place,
                          const std::optional<LastWrite>& write) {
    const std::string name = placeName(program, place);
    if (!write) return fmt::format("Nothing has written {} since the start of history.", name);
    const Range range = rangeOf(*program.isa, place);
    return fmt::format("{} was last written in step {} by {}: it was {} and became {}.", name,
                       write->step.value,
                       write->instruction ? locationName(program, *write->instruction) : "an edit",
                       toNumber(range, write->before), toNumber(range, write->after));
}

WriteSearch::WriteSearch(const Machine& machine, Place place, std::function<bool(Address)> filter)
    : machine_{machine},
      place_{place},
      filter_{std::move(filter)},
      traps_{machine.isa().cellCount},
      scan_{machine} {
    if (place.isCell()) {
        traps_.watch(place.address(), Traps::onWrite);
    } else {
        traps_.watchedRegisters = 1U << place.index;
    }
}

bool WriteSearch::advance(std::uint64_t budget) {
    if (!scan_.advance(traps_, budget, *this)) return false;
    // No interval leads up to the edits that were made before the first instruction.
    if (!found_ && machine_.timeline().start() == Step{}) {
        value_ = Machine{machine_.sharedProgram(), machine_.setup()}.state().read(place_);
        seeEdits(Step{});
    }
    return true;
}

void WriteSearch::begin(const State& state) {
    value_ = state.read(place_);
}

std::uint64_t WriteSearch::see(const State& state, const Effects& effects) {
    if (!effects.accesses.empty()) {
        const Word after = effects.accesses.back().after;
        if (!filter_ || filter_(effects.instruction)) {
            found_ = LastWrite{place_, state.step(), effects.instruction, value_, after};
        }
        value_ = after;
    }
    seeEdits(state.step());
    return 0;
}

void WriteSearch::seeEdits(Step step) {
    for (const Edit& edit : machine_.timeline().journal().editsAt(step)) {
        if (edit.assignment.place != place_) continue;
        found_ = LastWrite{place_, step, std::nullopt, value_, edit.assignment.value};
        value_ = edit.assignment.value;
    }
}

}  // namespace steplab
