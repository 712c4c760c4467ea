#include "core/debug/dialect_advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/assembler/code_map.hpp"
#include "core/assembler/isa_hint.hpp"
#include "core/debug/calls.hpp"
#include "core/debug/place_names.hpp"
#include "core/debug/run_loop.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

// A trial is not sliced, so these keep it to a few milliseconds for each dialect.
constexpr std::uint64_t trialSteps = 200'000;
constexpr std::size_t largestTriedSource = std::size_t{32} << 10U;

/// Returns the value that stands for the same number in another range.
Word carryOver(Range from, Range to, Word value) {
    return wrap(to, toNumber(from, value));
}

std::vector<Cell> carryOver(const Isa& from, const Isa& to, std::span<const Cell> cells) {
    std::vector<Cell> carried;
    carried.reserve(cells.size());
    for (const Cell cell : cells) {
        carried.push_back(static_cast<Cell>(carryOver(from.cellRange, to.cellRange, cell)));
    }
    return carried;
}

/// Loads the program as it would be on another dialect: source is assembled again, and an image
/// keeps its cells. There is no result if that dialect does not take it.
std::optional<State> loadAs(const IsaPtr& dialect, const Program& program,
                            std::span<const Assignment> presets) {
    const Isa& isa = *program.isa;
    if (*dialect == isa || dialect->family != isa.family || dialect->cellCount != isa.cellCount) {
        return std::nullopt;
    }
    // Only one file is assembled again, and an image's cells would bring the wrong system along.
    const std::size_t systems = isa.system && !assembler::isImage(program) ? 1 : 0;
    if (program.others.size() > systems) return std::nullopt;
    Program other{dialect};
    other.origin = program.origin;
    other.entry = program.entry;
    if (assembler::isImage(program)) {
        other.cells = carryOver(isa, *dialect, program.cells);
        other.kinds = program.kinds;
    } else {
        if (program.source.size() > largestTriedSource) return std::nullopt;
        Assembly assembly = assemble("", program.source, {dialect, program.origin, program.entry});
        if (assembly.firstError() != nullptr) return std::nullopt;
        other = std::move(assembly.program);
    }

    State state = initialState(other);
    for (const auto& [place, value] : presets) {
        const std::optional<Place> same =
            place.isCell() ? place : findRegister(*dialect, isa.registers[place.index].name);
        if (!same) return std::nullopt;
        state.write({*same, carryOver(rangeOf(isa, place), rangeOf(*dialect, *same), value)});
    }
    return state;
}

bool halts(const Isa& isa, State& state, std::span<const Cell> input) {
    Traps traps{isa.cellCount};
    RunLoop loop{isa, state, traps};
    loop.buffers.input = input;
    loop.start({});
    RunStatus status = RunStatus::running;
    for (std::uint64_t surcharge = 0;
         status == RunStatus::running && state.step().value < trialSteps &&
         surcharge < surchargeLimit(0);
         surcharge += loop.buffers.surcharge) {
        status = loop.run(trialSteps - state.step().value);
    }
    return status == RunStatus::halted;
}

/// After an edit, or once the first input is forgotten, a run cannot be repeated from its program.
bool isRepeatable(const Machine& machine) {
    const Journal& journal = machine.timeline().journal();
    return journal.edits.empty() && journal.arrivals.empty() && journal.firstInput == 0 &&
           machine.timeline().snapshots().front().step() == Step{};
}

std::string howToChoose(const Isa& isa) {
    return fmt::format("choose it with --isa {0}, or with the comment `{1} isa: {0}`", isa.id,
                       isa.syntax->comments.front());
}

const Access* firstCellRead(const Effects& effects) {
    const auto read = std::ranges::find_if(
        effects.accesses, [](const Access& it) { return it.place.isCell() && !it.isWrite; });
    return read == effects.accesses.end() ? nullptr : &*read;
}

}  // namespace

IsaPtr findHaltingDialect(const Program& program, std::span<const Cell> input,
                          std::span<const Assignment> presets) {
    for (const IsaPtr& dialect : builtInIsas()) {
        std::optional<State> state = loadAs(dialect, program, presets);
        if (state && halts(*dialect, *state, carryOver(*program.isa, *dialect, input)))
            return dialect;
    }
    return nullptr;
}

std::string suggestDialect(const Machine& machine) {
    if (std::string hint = assembler::suggestImageIsa(machine.program()); !hint.empty())
        return hint;
    // A stray pointer is no better on a dialect that protects no memory.
    const Call* raised = openException(machine.state());
    if (raised != nullptr && machine.isa().exceptions[raised->exception].onAccess) return {};
    if (!isRepeatable(machine)) return {};
    const IsaPtr dialect = findHaltingDialect(machine.program(), machine.timeline().journal().input,
                                              machine.setup().presets);
    if (!dialect) return {};
    return fmt::format(" On {} it would halt. If that is your course's machine, {}.", dialect->id,
                       howToChoose(*dialect));
}

auto LostSignWatch::start(const Machine& machine) -> std::optional<Twins> {
    if (!machine.isa().isBuiltIn || !machine.isa().printsSign) return std::nullopt;
    const std::vector<Assignment>& presets = machine.setup().presets;
    for (const IsaPtr& dialect : builtInIsas()) {
        if (!dialect->cellRange.isSigned) continue;
        std::optional<State> other = loadAs(dialect, machine.program(), presets);
        if (!other) continue;
        State own = initialState(machine.program());
        for (const Assignment& preset : presets) own.write(preset);
        return Twins{dialect, std::move(own), std::move(*other)};
    }
    return std::nullopt;
}

std::optional<std::string> LostSignWatch::catchUp(const Machine& machine, std::uint64_t budget) {
    if (!std::exchange(hasStarted_, true)) twins_ = start(machine);
    if (!twins_ || !isRepeatable(machine)) return std::nullopt;
    auto& [signedIsa, own, other] = *twins_;
    const Isa& isa = machine.isa();
    const std::span<const Cell> input = machine.timeline().journal().input;
    RunBuffers ours;
    RunBuffers theirs;
    for (; budget > 0 && own.step() < machine.state().step(); --budget) {
        // A value that is not negative is the same in both ranges.
        ours.input = theirs.input =
            input.subspan(std::min<std::uint64_t>(own.processor.inputs, input.size()));
        const Address address = own.pc();
        const bool goesOn = isa.engine->trace(own, ours) == Outcome::proceed &&
                            signedIsa->engine->trace(other, theirs) == Outcome::proceed;
        const Access* read = goesOn ? firstCellRead(ours.effects) : nullptr;
        const Access* signedRead = goesOn ? firstCellRead(theirs.effects) : nullptr;
        const std::int64_t meant =
            signedRead ? toNumber(signedIsa->cellRange, signedRead->after) : 0;
        std::optional<std::string> note;
        if (read && meant < 0 && wrap(isa.cellRange, meant) == read->after) {
            note = fmt::format(
                "The instruction at {} read {} as {}, because a cell of {} has no sign. If your "
                "course's machine is {}, whose cells keep their sign, {}.",
                locationName(machine.program(), address), meant, read->after, isa.id, signedIsa->id,
                howToChoose(*signedIsa));
        }
        if (note || !goesOn || own.pc() != other.pc()) {
            twins_.reset();
            return note;
        }
    }
    return std::nullopt;
}

}  // namespace steplab
