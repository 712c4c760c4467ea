#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/debug/calls.hpp"
#include "core/debug/place_names.hpp"
#include "core/expression/parser.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"
#include "core/text/table.hpp"
#include "protocols/console/arguments.hpp"
#include "protocols/console/console.hpp"
#include "protocols/console/questions.hpp"
#include "protocols/console/reports.hpp"

namespace steplab::console {
namespace {

// Each is several screens.
constexpr std::int64_t maxListedCells = 4096;
constexpr std::int64_t maxListedInstructions = 256;
constexpr std::size_t maxListedRegisters = 64;

Result<Action> printText(std::string text) {
    return action::Print{std::move(text)};
}

template <class Kind>
Result<Action> just(const Context& /*context*/, std::string_view /*text*/) {
    return Kind{};
}

Result<Action> printValue(const Context& context, std::string_view text) {
    const Machine& machine = context.machine();
    // After `monitor`, `[label]` must show the cell that setting it changes.
    if (const auto named = readPlace(context, text);
        context.isMonitor && named && !named->note.empty()) {
        return printText(valueText(machine, contentsOf(machine, named->place)) + '\n' +
                         named->note);
    }
    return evaluate(machine.program(), machine.state(), text).map([](Evaluation value) -> Action {
        return action::ShowValue{value};
    });
}

Result<Action> assignAt(const Context& context, std::string_view text, std::size_t equals,
                        bool showsValue) {
    const Result<NamedPlace> target = readPlace(context, text.substr(0, equals));
    if (!target) return fail(target.error());
    const auto assignment =
        readAssignment(context.machine(), target->place, text.substr(equals + 1));
    if (!assignment) return fail(assignment.error());
    return action::Edit{*assignment, showsValue, target->note};
}

Result<Action> setPlace(const Context& context, std::string_view text) {
    // A label may hold a quote or an equals sign, where an expression would end.
    std::size_t equals = text.rfind('=');
    if (equals != text.npos && !parsePlace(context.machine().program(), text.substr(0, equals))) {
        equals = findEqualsSign(text);
    }
    if (equals == text.npos) return fail("give PLACE=VALUE, with an equals sign between them");
    return assignAt(context, text, equals, false);
}

Result<Action> showRegisters(const Context& context, std::string_view names) {
    const Isa& isa = context.machine().isa();
    std::vector<Place> places;
    while (!trimmed(names).empty()) {
        const std::string_view name = takeWord(names);
        const auto place = findRegister(isa, name.substr(name.starts_with('$') ? 1 : 0));
        if (!place) return fail("there is no register " + inQuotes(name));
        if (places.size() == maxListedRegisters) {
            return fail(fmt::format("name at most {} registers", maxListedRegisters));
        }
        places.push_back(*place);
    }
    if (places.empty()) places = shownRegisters(isa);
    return printText(listRegisters(context, places));
}

/// Reads `[WHERE [COUNT]]` in place of the defaults, and lists that much.
Result<Action> listFrom(const Context& context, std::string_view text, Address first,
                        std::int64_t count, std::int64_t maxCount, std::size_t perRow,
                        std::string (*list)(const Machine&, Address, std::uint32_t)) {
    Result<NamedPlace> start = NamedPlace{Place::cell(first)};
    if (const std::string_view where = takeWord(text); !where.empty()) {
        start = readCell(context, where);
    }
    if (!start) return fail(start.error());
    const Result<std::int64_t> wanted = text.empty() ? count : parseNumber(text);
    if (!wanted) return fail(wanted.error().message + ": give WHERE as one word, and then a count");
    if (*wanted < 1 || *wanted > maxCount) {
        return fail(fmt::format("the count must be from 1 to {}", maxCount));
    }
    const auto listed = static_cast<std::uint32_t>(*wanted);
    return action::PrintLong{listed / perRow,
                             [list, listed, start = *start](const Machine& machine) {
                                 return list(machine, start.place.address(), listed) + start.note;
                             }};
}

/// Gives the cells from the first to the last that the program's own file has filled.
Block ownCells(const Program& program) {
    if (program.others.empty())
        return {program.origin, static_cast<std::uint32_t>(program.cells.size())};
    const auto& lines = program.lines;
    const auto first = std::ranges::find(lines, FileIndex{0}, &LineSpan::file);
    if (first == lines.end()) return {program.entry};
    const auto last =
        std::ranges::find(lines.rbegin(), lines.rend(), FileIndex{0}, &LineSpan::file);
    return {first->address, last->address - first->address + last->cells};
}

Result<Action> showMemory(const Context& context, std::string_view text) {
    constexpr std::int64_t fewest = 16;
    constexpr std::int64_t most = 256;
    const Block own = ownCells(context.machine().program());
    const std::int64_t cells = trimmed(text).empty() ? own.cells : fewest;
    return listFrom(context, text, own.origin, std::clamp(cells, fewest, most), maxListedCells,
                    valuesPerRow, listMemory);
}

Result<Action> showDisassembly(const Context& context, std::string_view text) {
    return listFrom(context, text, context.machine().state().focus(), 10, maxListedInstructions, 1,
                    listInstructions);
}

Result<Action> typeInput(const Context& context, std::string_view text) {
    return action::GiveInput{std::string{context.isMonitor ? trimmed(text) : text}};
}

Result<Action> showOutput(const Context& context, std::string_view /*text*/) {
    return action::PrintLong{context.machine().output().values.size() / valuesPerRow,
                             [](const Machine& machine) {
                                 const std::string text = printedText(machine);
                                 return text.empty() || text.ends_with('\n') ? text : text + '\n';
                             }};
}

Result<Action> chooseHazards(const Context& context, std::string_view text) {
    HazardSet& hazards = context.client->rules().hazards;
    const Result<HazardSet> chosen = switchHazards(context, hazards, text);
    if (!chosen) return fail(chosen.error());
    hazards = *chosen;
    // There is no going on past a fault.
    hazards.set(Hazard::fault, true);
    context.debugger->rulesChanged(*context.client);
    return printText(listHazards(context.machine().isa(), hazards));
}

Result<Action> showPosition(const Context& context, std::string_view /*text*/) {
    return printText(describePosition(context.machine()));
}

Result<Action> goToStep(const Context& context, std::string_view text) {
    return readStep(context, text).map([](Step step) -> Action {
        return action::Move{Goal::seek(step)};
    });
}

template <Goal::Kind kind>
Result<Action> moveBy(const Context& /*context*/, std::string_view /*text*/) {
    return action::Move{{.kind = kind}};
}

Result<Action> setBookmark(const Context& context, std::string_view text) {
    const Machine& machine = context.machine();
    const std::string name{trimmed(text)};
    if (name.empty()) return printText(listBookmarks(machine));
    const Result<> added =
        checkBookmarkName(name).and_then([&] { return context.debugger->addBookmark(name); });
    if (!added) return fail(added.error());
    return action::Print{
        fmt::format("Saved bookmark {} at step {}, {}.\n", name, machine.state().step().value,
                    locationName(machine.program(), userFocus(machine.program(), machine.state()))),
        true};
}

Result<Action> deleteBookmark(const Context& context, std::string_view text) {
    if (trimmed(text).empty()) return fail("give a bookmark's name");
    return context.debugger->removeBookmark(trimmed(text)).map([&]() -> Action {
        return action::Print{fmt::format("Deleted bookmark {}.\n", trimmed(text)), true};
    });
}

Result<Action> showClients(const Context& context, std::string_view /*text*/) {
    std::vector<TableRow> rows;
    for (std::string& name : context.debugger->clientNames()) rows.push_back({std::move(name)});
    return printText(formatTable(std::move(rows)));
}

Result<Action> logIn(const Context& context, std::string_view token) {
    if (!trimmed(token).empty()) return action::LogIn{std::string{trimmed(token)}};
    return fail(fmt::format("give your token: `{}login TOKEN`", context.prefix()));
}

Result<Action> chooseInput(const Context& /*context*/, std::string_view text) {
    if (trimmed(text) != "on" && trimmed(text) != "off") return fail("say `on` or `off`");
    return action::ChooseInput{trimmed(text) == "on"};
}

Result<Action> showHelp(const Context& context, std::string_view /*text*/) {
    std::vector<TableRow> rows;
    for (const Command& command : commands()) {
        rows.push_back({fmt::format("{}{} {}", context.prefix(), command.name, command.arguments),
                        std::string{command.summary}});
    }
    return printText(
        formatTable(std::move(rows)) +
        "An EXPRESSION alone shows its value, and PLACE = EXPRESSION changes the place.\n"
        "A PLACE is a register, a label, or a cell such as scores[2], *pointer or [0x10].\n"
        "Addresses here count cells, and plain digits are decimal.\n"
        "To run forwards, use your editor's buttons, or gdb's own `step` and `continue`.\n");
}

constexpr auto commandTable = std::to_array<Command>({
    {"print", "EXPRESSION", "Show a value, such as total + 1", printValue},
    {"set", "PLACE=VALUE", "Change a register or a cell", setPlace},
    {"registers", "[NAME...]", "Show the machine's own registers", showRegisters},
    {"memory", "[WHERE [COUNT]]", "Show cells; dots mean never set", showMemory},
    {"disassemble", "[WHERE [COUNT]]", "Show instructions", showDisassembly},
    {"input", "TEXT", "Type a line ahead for the program", typeInput},
    {"output", "", "Show what the program has printed", showOutput},
    {"hazards", "[NAME|all on|off]", "Show or choose the mistakes to stop at", chooseHazards},

    {"steps", "", "Show the position in history", showPosition},
    {"goto", "STEP|NAME|start|end", "Move to a step, past all breakpoints", goToStep},
    {"bookmark", "[NAME]", "Name this step, or list the names", setBookmark},
    {"delete-bookmark", "NAME", "Forget a bookmark", deleteBookmark},
    {"step-instruction", "", "Run one instruction, even into a trap", moveBy<Goal::Kind::step>},
    {"reverse-step", "", "Undo one instruction", moveBy<Goal::Kind::stepBack>},
    {"reverse-continue", "", "Run backwards", moveBy<Goal::Kind::runBack>},
    {"reset", "", "Start again with no history", just<action::Restart>},
    {"reload", "", "Load the edited text, with the same input", just<action::Reload>, false},

    {"why", "PLACE|output [N]|here", "Say what made a value, or led to this line", askWhy},
    {"who-wrote", "PLACE", "Find the last write to a place", askWhoWrote},
    {"writes", "PLACE", "List the writes to a place", askWrites},
    {"visits", "[LINE]", "Say when a line ran, or how often each did", askVisits},
    {"trace", "[PLACE,...] [OPTION...]", "Show a table: --rows, --radix, --format", askTrace},

    {"machines", "", "List the machines that you may attach to", just<action::ListMachines>, false},
    {"clients", "", "List who is attached to this machine", showClients},
    {"login", "TOKEN", "In gdb, use the rights of a lab's member", logIn, false},
    {"console", "on|off", "In gdb, choose whether input is typed", chooseInput, false},
    {"help", "", "Show this list", showHelp, false},
});

/// Finds the command that a word misspells, or that it starts with, as gdb's `print/x` does.
std::optional<std::string_view> closestCommand(std::string_view word) {
    // This is one letter from `steps`, but whoever types it wants to run.
    if (word == "step") return "help";
    std::vector<std::string_view> names;
    for (const Command& command : commandTable) names.push_back(command.name);
    const auto whole = closestName(word, names);
    return whole ? whole : closestName(word.substr(0, word.find_first_of("-/")), names);
}

Result<Action> interpretExpression(const Context& context, std::string_view line) {
    std::string_view rest = line;
    const std::string_view word = takeWord(rest);
    const std::string advice =
        fmt::format("try `{}{}`", context.prefix(), closestCommand(word).value_or("help"));
    if (context.debugger == nullptr) {
        return fail(fmt::format("{} is no command ({}), and {}", inQuotes(word), advice,
                                context.whyNoMachine));
    }
    const std::size_t equals = findEqualsSign(line);
    if (equals != line.npos) return assignAt(context, line, equals, true);
    Result<Action> action = printValue(context, line);

    // A line that starts with an unknown name may as well be a misspelt command.
    const std::string_view name = word.substr(0, word.find_first_of("-/"));
    const bool isName = isAsciiLetter(word.front()) && std::ranges::all_of(name, isNameByte);
    if (action || !isName || Expression::compile(context.machine().program(), name)) return action;
    return fail(fmt::format("there is no label or register {}, and no such command: {}",
                            inQuotes(word), advice));
}

/// Scripts for editors may put words after these commands, which have always passed over them.
bool ignoresArguments(const Context& context, std::string_view name) {
    if (name == "help") return true;
    return !context.isMonitor &&
           (name == "steps" || name == "reload" || name.starts_with("reverse-"));
}

/// In an editor a program's labels come first, since it may well have one called `input` or
/// `steps`.
bool isAboutLabel(const Context& context, std::string_view line) {
    return !context.isMonitor &&
           Expression::compile(context.machine().program(), line.substr(0, findEqualsSign(line)));
}

/// An editor's user may type gdb's `monitor` too, and the line then means what it does there.
void takeMonitorWord(Context& context, std::string_view& line) {
    std::string_view rest = line;
    if (context.isMonitor || !equalsIgnoringCase(takeWord(rest), "monitor")) return;
    if (isAboutLabel(context, line)) return;
    context.isMonitor = true;
    line = rest;
}

}  // namespace

std::span<const Command> commands() {
    return commandTable;
}

const Command* findCommand(Context context, std::string_view line) {
    takeMonitorWord(context, line);
    if (isAboutLabel(context, line)) return nullptr;
    const auto found = std::ranges::find(commandTable, lowerCased(takeWord(line)), &Command::name);
    return found == commandTable.end() ? nullptr : &*found;
}

Result<Action> interpret(Context context, std::string_view line) {
    takeMonitorWord(context, line);
    std::string_view rest = line;
    const std::string_view word = takeWord(rest);
    if (word.empty()) return context.isMonitor ? showHelp(context, {}) : printText({});

    const Command* command = findCommand(context, line);
    if (command == nullptr) return interpretExpression(context, line);
    if (command->needsMachine && context.debugger == nullptr) return fail(context.whyNoMachine);
    if (command->arguments.empty() && !rest.empty() && !ignoresArguments(context, command->name)) {
        return fail(fmt::format("`{}{}` takes nothing after it", context.prefix(), command->name));
    }
    const auto end = static_cast<std::size_t>(word.data() - line.data()) + word.size();
    return command->interpret(context, line.substr(std::min(end + 1, line.size())));
}

}  // namespace steplab::console
