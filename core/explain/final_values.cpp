#include "core/explain/final_values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/isa/values.hpp"

namespace steplab {
namespace {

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
    const std::string_view more = count > mostCellsShown ? " ..." : "";
    if (isa.radix == 10) return fmt::format("{}{}", fmt::join(numbers, " "), more);
    return fmt::format("{0}{2} ({1}{2})", fmt::join(numbers, " "), fmt::join(digits, " "), more);
}

}  // namespace

std::string describeHalt(const Machine& machine) {
    const Isa& isa = machine.isa();
    const State& state = machine.state();
    std::string text = fmt::format("Halted after {} {}.", state.step().value,
                                   state.step().value == 1 ? "step" : "steps");
    text +=
        fmt::format("\n{}={}", isa.registers[pcPlace.index].name, formatAddress(isa, state.pc()));
    for (std::size_t index = 1; index < isa.registers.size(); ++index) {
        text += fmt::format(" {}={}", isa.registers[index].name,
                            describeValues(machine, Place::reg(index), 1));
    }
    std::size_t labels = 0;
    for (const Symbol& symbol : machine.program().symbols) {
        if (symbol.kind != Symbol::Kind::data || symbol.cells == 0) continue;
        if (++labels > mostLabelsShown) return text + "\n...";
        text += fmt::format("\n{} = {}", symbol.name,
                            describeValues(machine, Place::cell(symbol.address()), symbol.cells));
    }
    return text;
}

}  // namespace steplab
