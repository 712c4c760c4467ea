#include "core/debug/setup.hpp"

#include <fmt/core.h>

#include "core/debug/caller.hpp"
#include "core/debug/timeline.hpp"
#include "core/isa/console.hpp"
#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

Result<> addInputValues(const Isa& isa, std::span<const std::int64_t> numbers,
                        std::vector<Cell>& input) {
    if (!numbers.empty() && !isa.hasInput) return fail(fmt::format("{} has no input", isa.id));
    for (const std::int64_t number : numbers) {
        const Result<Word> value = fit(isa.cellRange, number);
        if (!value) return fail("`input`: " + value.error().message);
        input.push_back(static_cast<Cell>(*value));
    }
    return {};
}

Result<> addCaller(const Program& program, std::string_view subroutine,
                   std::vector<Assignment>& presets) {
    if (auto hasCalls = checkHasCalls(*program.isa); !hasCalls) return hasCalls;
    std::vector<Place> taken;
    taken.reserve(presets.size());
    for (const Assignment& preset : presets) taken.push_back(preset.place);
    const Result<SubroutineCaller> caller =
        parseCallTarget(program, subroutine).and_then([&](Address target) {
            return makeCaller(program, target, taken);
        });
    if (!caller) return fail(caller.error());
    presets.insert(presets.end(), caller->presets.begin(), caller->presets.end());
    return {};
}

/// Nobody types more, and so little need not be counted in a machine's footprint.
bool isShortSetup(const SetupText& text) {
    constexpr std::size_t maxBytes = 4096;
    std::size_t bytes = text.input.size() + text.inputValues.size() * sizeof(std::int64_t) +
                        text.io.value_or("").size() + text.call.value_or("").size();
    for (const NamedValue& preset : text.presets)
        bytes += preset.place.size() + sizeof preset.value;
    return bytes <= maxBytes;
}

}  // namespace

Result<Setup> resolveSetup(const Program& program, const SetupText& text) {
    const auto io = text.io ? parseIoMode(*program.isa, *text.io) : program.io;
    if (!io) return fail(io.error());
    auto input = parseInput(*program.isa, *io, text.input);
    if (!input) return fail("bad input: " + input.error().message);
    if (auto added = addInputValues(*program.isa, text.inputValues, *input); !added) {
        return fail(added.error());
    }
    if (auto room = checkPendingInput(input->size()); !room) return fail(room.error());

    Setup setup{.io = *io, .input = std::move(*input)};
    if (program.isa->protection && (text.ignoresPrivilege || program.ignoresPrivilege)) {
        setup.presets.push_back({*program.isa->protection, 0});
    }
    for (const auto& [place, value] : text.presets) {
        const auto assignment = parseAssignment(program, place, value);
        if (!assignment) return fail(assignment.error());
        setup.presets.push_back(*assignment);
    }
    if (text.call) {
        if (auto added = addCaller(program, *text.call, setup.presets); !added)
            return fail(added.error());
    }
    if (isShortSetup(text)) setup.text = std::make_shared<const SetupText>(text);
    return setup;
}

State initialState(const Program& program) {
    const Isa& isa = *program.isa;
    State state{isa.cellCount};
    for (std::size_t index = 0; index < isa.registers.size(); ++index) {
        state.processor.registers[index] = isa.registers[index].initial;
    }
    state.write({pcPlace, program.entry.value});
    for (std::uint32_t offset = 0; offset < program.cells.size(); ++offset) {
        if (program.kinds[offset] == CellKind::unset) continue;
        state.memory.write(program.origin + offset, program.cells[offset]);
    }
    runStart(isa, state);
    return state;
}

}  // namespace steplab
