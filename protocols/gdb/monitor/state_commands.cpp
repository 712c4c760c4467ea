#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/gdb/monitor/commands.hpp"
#include "protocols/gdb/monitor/reports.hpp"

namespace steplab::gdb::monitor {
namespace {

// Each is several screens, and is made without keeping other machines waiting.
constexpr std::int64_t maxListedCells = 4096;
constexpr std::int64_t maxListedInstructions = 256;

struct Stretch {
    Address first;
    std::uint32_t count{};
};

/// A number, a label, `[ADDRESS]`, or a register that holds an address.
Result<Address> parseAddress(const Machine& machine, std::string_view word) {
    const std::string text =
        isAsciiDigit(word.front()) ? fmt::format("[{}]", word) : std::string{word};
    const Result<Place> place = parsePlace(machine.program(), text);
    if (!place) return fail(place.error());
    if (place->isCell()) return place->address();
    return Address{machine.state().read(*place) % machine.isa().cellCount};
}

/// `[WHERE [COUNT]]`.
Result<Stretch> parseStretch(const Machine& machine, std::string_view text, Stretch stretch,
                             std::int64_t maxListed) {
    if (const std::string_view where = takeWord(text); !where.empty()) {
        const Result<Address> first = parseAddress(machine, where);
        if (!first) return fail(first.error());
        stretch.first = *first;
    }
    if (!text.empty()) {
        const Result<std::int64_t> count = parseNumber(text);
        if (!count) return fail(count.error());
        if (*count < 1 || *count > maxListed) {
            return fail(fmt::format("the count must be from 1 to {}", maxListed));
        }
        stretch.count = static_cast<std::uint32_t>(*count);
    }
    return stretch;
}

void showRegisters(Session& session, std::string_view names) {
    const Machine& machine = session.attachment().machine();
    std::vector<Place> places;
    while (!names.empty()) {
        const std::string_view name = takeWord(names);
        const auto place = findRegister(machine.isa(), name.substr(name.starts_with('$') ? 1 : 0));
        if (!place) return complain(session, {"there is no register " + inQuotes(name)});
        places.push_back(*place);
    }
    if (places.empty()) {
        for (std::size_t i = 0; i < machine.isa().registers.size(); ++i) {
            places.push_back(Place::reg(i));
        }
    }
    answer(session, report::registers(machine, places, !session.client.readsXml));
}

void showMemory(Session& session, std::string_view arguments) {
    constexpr std::size_t fewest = 16;
    constexpr std::size_t most = 256;
    const Machine& machine = session.attachment().machine();
    const Program& program = machine.program();
    const auto cells = arguments.empty() ? std::clamp(program.cells.size(), fewest, most) : fewest;
    const auto stretch = parseStretch(
        machine, arguments, {program.origin, static_cast<std::uint32_t>(cells)}, maxListedCells);
    if (!stretch) return complain(session, stretch.error());
    answer(session, report::memory(machine, stretch->first, stretch->count));
}

void showDisassembly(Session& session, std::string_view arguments) {
    const Machine& machine = session.attachment().machine();
    const auto stretch =
        parseStretch(machine, arguments, {machine.state().focus(), 10}, maxListedInstructions);
    if (!stretch) return complain(session, stretch.error());
    answer(session, report::disassembly(machine, stretch->first, stretch->count));
}

void setValue(Session& session, std::string_view text) {
    Attachment& attachment = session.attachment();
    const Result<Assignment> edit = parseAssignment(attachment.machine().program(), text);
    if (!edit) return complain(session, edit.error());
    const Result<> done = attachment.debugger().edit(&attachment, std::array{*edit});
    if (!done) return complain(session, done.error());
    answerWhenSaved(session, withStaleNote(session, {}));
}

void giveInput(Session& session, std::string_view text) {
    Attachment& attachment = session.attachment();
    const Result<> taken = attachment.debugger().input(&attachment, std::string{text} + '\n');
    if (!taken) return complain(session, taken.error());
    answerWhenSaved(session, fmt::format("Values of input waiting: {}.\n",
                                         attachment.machine().pendingInput().size()));
}

void showOutput(Session& session, std::string_view /*arguments*/) {
    const std::string text = session.attachment().machine().consoleText();
    answer(session, text.empty() || text.ends_with('\n') ? text : text + '\n');
}

/// `[NAME... on|off]`.
Result<HazardSet> switchHazards(HazardSet hazards, std::string_view text) {
    std::vector<std::string_view> names;
    while (!text.empty()) names.push_back(takeWord(text));
    if (names.empty()) return hazards;
    const std::string setting = lowerCased(names.back());
    names.pop_back();
    if (names.empty() || (setting != "on" && setting != "off")) {
        return fail("give a hazard's name or `all`, and then `on` or `off`");
    }
    for (const std::string_view name : names) {
        bool isKnown = false;
        for (const HazardDescription& hazard : allHazards) {
            if (!equalsIgnoringCase(name, "all") && !equalsIgnoringCase(name, hazard.id)) continue;
            hazards.set(hazard.hazard, setting == "on");
            isKnown = true;
        }
        if (!isKnown) {
            return fail(fmt::format("no hazard is {}: see `monitor hazards`", inQuotes(name)));
        }
    }
    // There is no going on past a fault.
    hazards.set(Hazard::fault, true);
    return hazards;
}

void setHazards(Session& session, std::string_view arguments) {
    Attachment& attachment = session.attachment();
    const Result<HazardSet> hazards = switchHazards(attachment.rules().hazards, arguments);
    if (!hazards) return complain(session, hazards.error());
    attachment.rules().hazards = *hazards;
    attachment.debugger().rulesChanged(attachment);
    answer(session, report::hazards(*hazards));
}

}  // namespace

std::span<const Command> stateCommands() {
    static constexpr auto commands = std::to_array<Command>({
        {"registers", "[NAME...]", "Show the machine's own registers", showRegisters},
        {"memory", "[WHERE [COUNT]]", "Show cells; dots mean never set", showMemory},
        {"disassemble", "[WHERE [COUNT]]", "Show instructions", showDisassembly},
        {"set", "PLACE=VALUE", "Change a register or a cell", setValue},
        {"input", "TEXT", "Type a line ahead for the program", giveInput},
        {"output", "", "Show what the program has printed", showOutput},
        {"hazards", "[NAME|all on|off]", "Show or choose the mistakes to stop at", setHazards},
    });
    return commands;
}

}  // namespace steplab::gdb::monitor
