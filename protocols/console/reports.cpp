#include "protocols/console/reports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "core/assembler/disassembler.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/table.hpp"
#include "core/text/terminal_filter.hpp"

namespace steplab::console {
namespace {

/// This many cells fit beside a name in a side bar.
constexpr std::uint32_t previewedCells = 12;

std::string hexText(Range range, Word value) {
    return fmt::format("0x{:0{}X}", value, fmt::formatted_size("{:X}", range.count - 1));
}

/// Gives `N=0 Z=1 P=0`.
std::string flagsText(const Register& holder, Word value) {
    std::string text;
    for (const auto& [name, bit] : holder.flags) {
        text +=
            fmt::format("{}{}={}", text.empty() ? "" : " ", upperCased(name), (value >> bit) & 1U);
    }
    return text;
}

std::string placeText(const Machine& machine, Place place, bool isHex) {
    const Range range = rangeOf(machine.isa(), place);
    const Word value = machine.state().read(place);
    if (isHex) return hexText(range, value);
    std::string text = std::to_string(toNumber(range, value));
    if (machine.isa().radix == 16) text += fmt::format(" ({})", hexText(range, value));
    if (!flagsOf(machine.isa(), place).empty()) {
        return text + ' ' + flagsText(machine.isa().registers[place.index], value);
    }
    const bool showsCharacters = machine.setup().io == IoMode::character && place != pcPlace;
    if (showsCharacters && value >= ' ' && value <= '~') {
        text += fmt::format(" '{}'", static_cast<char>(value));
    }
    return text;
}

std::string arrayText(const Machine& machine, Address start, std::uint32_t cells, bool isHex) {
    const Range range = machine.isa().cellRange;
    std::string text;
    for (std::uint32_t i = 0; i < cells && machine.state().memory.contains(start + i); ++i) {
        if (i == previewedCells) return text + " …";
        const Cell value = machine.state().memory[start + i];
        text += i == 0 ? "" : " ";
        text += isHex ? hexText(range, value) : std::to_string(toNumber(range, value));
    }
    return text;
}

std::string numberText(const Isa& isa, std::int64_t number, bool isHex) {
    const auto bits = static_cast<std::uint64_t>(number);
    if (isHex) return number < 0 ? fmt::format("-0x{:X}", 0 - bits) : fmt::format("0x{:X}", bits);
    if (isa.radix != 16 || number < 10) return std::to_string(number);
    return fmt::format("{} (0x{:X})", number, bits);
}

/// A table pads every row to its widest, so one absurdly long label would make it megabytes.
std::string clippedCell(std::string text) {
    constexpr std::size_t longest = 120;
    if (text.size() <= longest) return text;
    std::size_t length = longest;
    while (length > 0 && (text[length] & 0xC0) == 0x80) --length;
    return text.erase(length) + "...";
}

}  // namespace

std::string valueText(const Machine& machine, const Evaluation& value, bool isHex) {
    if (!value.place) return numberText(machine.isa(), value.number, isHex);
    return value.cells > 1 ? arrayText(machine, value.place->address(), value.cells, isHex)
                           : placeText(machine, *value.place, isHex);
}

Evaluation contentsOf(const Machine& machine, Place place, std::uint32_t cells) {
    return {toNumber(rangeOf(machine.isa(), place), machine.state().read(place)), place, cells};
}

std::vector<Place> shownRegisters(const Isa& isa) {
    std::vector<Place> places;
    for (std::size_t index = 0; index < isa.registers.size(); ++index) {
        if (!isa.registers[index].isInternal) places.push_back(Place::reg(index));
    }
    return places;
}

std::string printedText(const Machine& machine) {
    std::string text = machine.consoleText();
    return machine.isa().hasKeyboard ? TerminalFilter{}.pass(text) : text;
}

std::size_t weighRows(const Program& program, std::size_t rows) {
    constexpr std::size_t bytesPerRow = 64;
    return rows * (1 + program.longestName() / bytesPerRow);
}

std::string listMachines(std::span<const MachineSummary> machines, std::uint32_t attached) {
    if (machines.empty()) return "There are no machines.\n";
    std::vector<TableRow> table{{"", "Number", "Name", "Owner", "ISA", "State", "Steps"}};
    for (const MachineSummary& machine : machines) {
        table.push_back({machine.number == attached ? "*" : "", std::to_string(machine.number),
                         machine.name, machine.owner, machine.isa, machine.state,
                         std::to_string(machine.steps.value)});
    }
    return formatTable(std::move(table));
}

std::string listRegisters(const Context& context, std::span<const Place> places) {
    const Machine& machine = context.machine();
    const Isa& isa = machine.isa();
    std::vector<TableRow> table;
    for (const Place place : places) {
        const Register& reg = isa.registers[place.index];
        const Word value = machine.state().read(place);
        const auto alias = context.registerAlias ? context.registerAlias(place) : std::nullopt;
        table.push_back({std::string{reg.name},
                         (isa.radix == 16 ? "0x" : "") + formatDigits(isa, reg.range, value),
                         std::to_string(toNumber(reg.range, value)),
                         alias ? fmt::format("${}", *alias) : ""});
        if (!reg.flags.empty()) table.back().push_back(flagsText(reg, value));
    }
    return formatTable(std::move(table));
}

std::string describePosition(const Machine& machine) {
    const Timeline& timeline = machine.timeline();
    std::string text =
        fmt::format("Step {} of {}.", machine.state().step().value, timeline.end().value);
    if (timeline.start() != Step{0}) {
        text += fmt::format(" History starts at step {}.", timeline.start().value);
    }
    return text + '\n';
}

std::string listMemory(const Machine& machine, Address first, std::uint32_t cells) {
    const Isa& isa = machine.isa();
    const std::uint32_t perRow = isa.radix == 10 ? 10 : 16 / isa.cellBytes();
    const Memory& memory = machine.state().memory;
    const Address end = first + std::min(cells, isa.cellCount - first.value);
    std::string text;
    for (Address row = first; row < end; row = row + perRow) {
        text += formatAddressDigits(isa, row) + ':';
        for (Address at = row; at < std::min(end, row + perRow); at = at + 1) {
            std::string digits = formatDigits(isa, isa.cellRange, memory[at]);
            if (!memory.isSet(at)) std::ranges::fill(digits, '.');
            text += (at == machine.state().pc() ? '>' : ' ') + digits;
        }
        text += '\n';
    }
    return text;
}

std::string listInstructions(const Machine& machine, Address first, std::uint32_t instructions) {
    const Isa& isa = machine.isa();
    const Memory& memory = machine.state().memory;
    std::vector<TableRow> table;
    for (Address at = first; at.value < isa.cellCount && table.size() < instructions;) {
        const Disassembly code = disassemble(machine.program(), at, memory);
        std::string digits;
        for (std::uint32_t i = 0; i < code.cells; ++i) {
            digits +=
                formatDigits(isa, isa.cellRange, memory[Address{(at.value + i) % isa.cellCount}]);
        }
        const Symbol* label = machine.program().labelAt(at);
        table.push_back({at == machine.state().pc() ? "=>" : " ", formatAddressDigits(isa, at),
                         digits, label ? clippedCell(label->name) + ':' : "",
                         clippedCell(code.text)});
        at = at + code.cells;
    }
    return formatTable(std::move(table));
}

std::string listHazards(const Isa& isa, const HazardSet& hazards) {
    std::vector<TableRow> table;
    for (const HazardDescription& hazard : allHazards) {
        if (!canHappen(hazard.hazard, isa)) continue;
        table.push_back({std::string{hazard.id}, hazards.has(hazard.hazard) ? "on" : "off",
                         std::string{hazard.title}});
    }
    return formatTable(std::move(table));
}

std::string listBookmarks(const Machine& machine) {
    if (machine.bookmarks().empty()) return "There are no bookmarks.\n";
    std::vector<TableRow> table;
    for (const auto& [name, step] : machine.bookmarks()) {
        table.push_back({name, fmt::format("step {}", step.value)});
    }
    return formatTable(std::move(table));
}

std::string describeArrival(const Machine& machine, const Stop& stop) {
    if (!stop.message.empty()) return stop.message + '\n' + describePosition(machine);
    const bool hasHalted = stop.reason == Stop::Reason::halt;
    return (hasHalted ? "The program has halted.\n" : "") + describePosition(machine);
}

std::string describeWaitingInput(const Machine& machine) {
    return fmt::format("Values of input waiting: {}.\n", machine.pendingInput().size());
}

std::string describeDroppedFuture(const Machine& machine) {
    return fmt::format("The past has changed, so the steps after {} are gone.\n",
                       machine.state().step().value);
}

}  // namespace steplab::console
