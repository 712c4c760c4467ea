#include "core/debug/trace_line.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/disassembler.hpp"
#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// Gives one write for each place, from its first value to its last.
std::vector<Access> netWrites(const Effects& effects) {
    std::vector<Access> writes;
    for (const Access& access : effects.accesses) {
        if (!access.isWrite) continue;
        const auto earlier = std::ranges::find(writes, access.place, &Access::place);
        if (earlier == writes.end()) {
            writes.push_back(access);
        } else {
            earlier->after = access.after;
        }
    }
    return writes;
}

/// The registers that every fetch writes hold addresses and instruction words, not numbers.
bool isFetchRegister(const Isa& isa, const Effects& effects, Place place) {
    const auto fetch = std::span{effects.accesses}.first(
        std::min(isa.fetchTransfers.size(), effects.accesses.size()));
    return place == pcPlace || std::ranges::find(fetch, place, &Access::place) != fetch.end();
}

/// The program's own values come first, in decimal. Those of the fetch are in the machine's radix.
std::string describeChanges(const Program& program, const Effects& effects, Address next) {
    const Isa& isa = *program.isa;
    std::string values;
    std::string fetch;
    for (const Access& write : netWrites(effects)) {
        const std::string name = placeName(program, write.place);
        const Range range = rangeOf(isa, write.place);
        if (!isFetchRegister(isa, effects, write.place)) {
            values += fmt::format(" {}={}", name, toNumber(range, write.after));
        } else if (write.after != (write.place == pcPlace ? next.value : write.before)) {
            fetch += fmt::format(" {}={}{}", name, isa.radix == 10 ? "" : "0x",
                                 formatDigits(isa, range, write.after));
        }
    }
    return fmt::format("{:<14}{}", values, fetch);
}

}  // namespace

RunStatus traceToLine(const Machine& machine, RunLoop& loop, std::string& line) {
    const Program& program = machine.program();
    const State& state = machine.state();
    const Address address = state.pc();
    const Step before = state.step();
    const Disassembly instruction =
        disassemble(program, address, [&](Address cell) { return state.memory[cell]; });
    const RunStatus status = loop.trace();
    line.clear();
    if (state.step() == before) return status;

    const LineSpan* span = program.lineAt(address);
    line = fmt::format("{:>6}  {}  {:<9} {:<22}", state.step().value,
                       formatDigits(machine.isa(), {machine.isa().cellCount}, address.value),
                       span != nullptr ? fmt::format("line {}", span->line) : "", instruction.text);
    const Address next{(address.value + instruction.cells) % machine.isa().cellCount};
    line += describeChanges(program, loop.buffers.effects, next);
    line.erase(line.find_last_not_of(' ') + 1);
    return status;
}

}  // namespace steplab
