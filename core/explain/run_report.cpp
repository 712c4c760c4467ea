#include "core/explain/run_report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/disassembler.hpp"
#include "core/debug/calls.hpp"
#include "core/debug/place_names.hpp"
#include "core/explain/explanation.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// The program's own values come first, in decimal. Those of the fetch are in the machine's radix.
std::string describeChanges(const Program& program, const Effects& effects, Address next) {
    const Isa& isa = *program.isa;
    std::string values;
    std::string fetch;
    for (const Change& write : netWrites(effects)) {
        const std::string name = placeName(program, write.place);
        const Range range = rangeOf(isa, write.place);
        if (isInternal(isa, write.place)) continue;
        if (!flagsOf(isa, write.place).empty()) {
            fetch += fmt::format(" {}=0x{} ({})", name, formatDigits(isa, range, write.after),
                                 describeFlags(isa, write.place, write.after));
        } else if (!isFetchRegister(isa, write.place)) {
            values += fmt::format(" {}={}", name, toNumber(range, write.after));
        } else if (write.after != (write.place == pcPlace ? next.value : write.before)) {
            fetch += fmt::format(" {}={}{}", name, isa.radix == 10 ? "" : "0x",
                                 formatDigits(isa, range, write.after));
        }
    }
    return fmt::format("{:<14}{}", values, fetch);
}

/// A longer array, or more labels, would scroll the rest of the results away.
constexpr std::uint32_t mostCellsShown = 16;
constexpr std::size_t mostLabelsShown = 256;

/// The values in decimal, then in the machine's own radix where that is another: `42 (0x002A)`.
std::string describeValues(const Machine& machine, Place first, std::uint32_t count) {
    const Isa& isa = machine.isa();
    const Range range = rangeOf(isa, first);
    std::vector<std::int64_t> numbers;
    std::vector<std::string> digits;
    for (std::uint32_t offset = 0; offset < std::min(count, mostCellsShown); ++offset) {
        const Word value =
            machine.state().read(first.isCell() ? Place::cell(first.address() + offset) : first);
        numbers.push_back(toNumber(range, value));
        digits.push_back("0x" + formatDigits(isa, range, value));
    }
    if (!flagsOf(isa, first).empty()) {
        return fmt::format("{} ({})", digits[0],
                           describeFlags(isa, first, machine.state().read(first)));
    }
    const std::string_view more = count > mostCellsShown ? " ..." : "";
    if (isa.radix == 10) return fmt::format("{}{}", fmt::join(numbers, " "), more);
    return fmt::format("{0}{2} ({1}{2})", fmt::join(numbers, " "), fmt::join(digits, " "), more);
}

}  // namespace

RunStatus traceToLine(const Machine& machine, RunLoop& loop, std::string& line) {
    const Program& program = machine.program();
    const State& state = machine.state();
    const Address address = state.pc();
    const Step before = state.step();
    const Disassembly instruction = disassemble(program, address, state.memory);
    const RunStatus status = loop.trace();
    line.clear();
    if (state.step() == before) return status;

    const LineSpan* span = program.lineAt(address);
    const std::string place =
        span == nullptr   ? ""
        : span->file == 0 ? fmt::format("line {}", span->line)
                          : fmt::format("{}:{}", program.file(span->file).name(), span->line);
    const bool isEntry = loop.buffers.effects.exception.has_value();
    const std::string text =
        isEntry ? fmt::format("({})", describeKind(machine.isa(), state.stack.calls.back()))
                : instruction.text;
    line = fmt::format("{:>6}  {}  {:<9} {:<22}", state.step().value,
                       formatAddressDigits(machine.isa(), address), place, text);
    const Address next{(address.value + instruction.cells) % machine.isa().cellCount};
    line += describeChanges(program, loop.buffers.effects, next);
    line.erase(line.find_last_not_of(' ') + 1);
    return status;
}

std::string describeHalt(const Machine& machine) {
    const Isa& isa = machine.isa();
    const State& state = machine.state();
    std::string text = fmt::format("Halted after {} {}.", state.step().value,
                                   state.step().value == 1 ? "step" : "steps");
    text +=
        fmt::format("\n{}={}", isa.registers[pcPlace.index].name, formatAddress(isa, state.pc()));
    for (std::size_t index = 1; index < isa.registers.size(); ++index) {
        if (isa.registers[index].isInternal) continue;
        text += fmt::format(" {}={}", isa.registers[index].name,
                            describeValues(machine, Place::reg(index), 1));
    }
    std::size_t labels = 0;
    for (const Symbol& symbol : machine.program().symbols) {
        if (symbol.kind != Symbol::Kind::data || symbol.cells == 0) continue;
        if (machine.program().file(symbol.file).isSystem) continue;
        if (++labels > mostLabelsShown) return text + "\n...";
        text += fmt::format("\n{} = {}", symbol.name,
                            describeValues(machine, Place::cell(symbol.address()), symbol.cells));
    }
    return text;
}

}  // namespace steplab
