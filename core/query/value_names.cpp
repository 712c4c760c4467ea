#include "core/query/value_names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/disassembler.hpp"
#include "core/debug/place_names.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

constexpr std::size_t longestValueName = 48;
constexpr std::size_t longestInstructionText = 80;

Disassembly disassembleStep(const Program& program, const TracedStep& step) {
    return disassemble(program, step.address,
                       [&](Address cell) { return step.cells[cell == step.address ? 0 : 1]; });
}

}  // namespace

const Symbol* dataLabelOver(const Program& program, Address address) {
    const auto& labels = program.index.of(program).labelsByAddress;
    const auto after = std::ranges::upper_bound(
        labels, address, {}, [&](std::uint32_t at) { return program.symbols[at].address(); });
    if (after == labels.begin()) return nullptr;
    const Symbol& label = program.symbols[*std::prev(after)];
    const bool covers = label.kind == Symbol::Kind::data && address - label.address() < label.cells;
    return covers ? &label : nullptr;
}

std::string valueName(const Program& program, Place place) {
    const Symbol* array = place.isCell() ? dataLabelOver(program, place.address()) : nullptr;
    if (array == nullptr || array->cells == 1) {
        return cutShort(placeName(program, place), longestValueName);
    }
    return fmt::format("{}[{}]", cutShort(array->name, longestValueName),
                       place.address() - array->address());
}

Cell loadedCell(const Program& program, Address address) {
    return program.kindAt(address) == CellKind::unset ? 0 : program.cells[address - program.origin];
}

std::string instructionText(const Program& program, const TracedStep& step) {
    if (const Exception* cause = step.execution.exception) {
        return fmt::format("({} {})", cause->name,
                           cause->isInterrupt() ? "interrupt" : "exception");
    }
    return cutShort(disassembleStep(program, step).text, longestInstructionText);
}

std::string instructionMeaning(const Program& program, const TracedStep& step) {
    return cutShort(disassembleStep(program, step).meaning, 2 * longestInstructionText);
}

std::string instructionText(const Program& program, Address address) {
    const auto read = [&](Address cell) { return loadedCell(program, cell); };
    return cutShort(disassemble(program, address, read).text, longestInstructionText);
}

}  // namespace steplab
