#include "protocols/dap/console.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/expression/scanner.hpp"
#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/dap/value_text.hpp"

namespace steplab::dap {
namespace {

Value consoleResult(std::string text) {
    return {{"result", std::move(text)}, {"variablesReference", 0}};
}

Result<Place> evaluatePlace(const Session& session, std::string_view text) {
    const Machine& machine = session.attachment.machine();
    const Result<Evaluation> value = evaluate(machine.program(), machine.state(), text);
    if (!value) return fail(value.error());
    if (!value->place)
        return fail(fmt::format("{} is no register or cell", inQuotes(trimmed(text))));
    return *value->place;
}

Answer giveInput(Session& session, std::string_view text) {
    return session.attachment.input(text).map([] { return consoleResult(""); });
}

Answer askWhoWrote(Session& session, std::string_view text) {
    const Result<Place> place = evaluatePlace(session, text);
    if (!place) return fail(place.error());
    session.attachment.findLastWrite(*place);
    return {};
}

Answer goToStep(Session& session, std::string_view text) {
    const Result<std::int64_t> step = parseNumber(trimmed(text));
    if (!step || *step < 0) return fail("goto takes the number of a step; `steps` shows this one");
    session.attachment.announceAndResume(Goal::seek(Step{static_cast<std::uint64_t>(*step)}));
    return consoleResult("");
}

template <Goal::Kind kind>
Answer goBack(Session& session, std::string_view /*text*/) {
    session.attachment.announceAndResume({.kind = kind});
    return consoleResult("");
}

Answer showSteps(Session& session, std::string_view /*text*/) {
    const Machine& machine = session.attachment.machine();
    return consoleResult(fmt::format("{} (history runs from {} to {})",
                                     machine.state().step().value, machine.timeline().start().value,
                                     machine.timeline().end().value));
}

Answer reloadAndRun(Session& session, std::string_view /*text*/) {
    return reloadProgram(session, false, [](const Reloaded&) { return consoleResult(""); });
}

Answer showHelp(Session& /*session*/, std::string_view /*text*/) {
    std::string text =
        "EXPRESSION: show a value, such as total + 1, &total or [0x10]\n"
        "PLACE = EXPRESSION: change a register or cell";
    for (const ConsoleCommand& command : consoleCommands())
        text += fmt::format("\n{}", command.help);
    return consoleResult(std::move(text));
}

constexpr auto commandTable = std::to_array<ConsoleCommand>({
    {"input", "input TEXT: give the program input", giveInput},
    {"who-wrote", "who-wrote PLACE: find its last write", askWhoWrote},
    {"goto", "goto STEP: go to a step in history", goToStep},
    {"reverse-step", "reverse-step: undo one instruction", goBack<Goal::Kind::stepBack>},
    {"reverse-continue", "reverse-continue: run backwards", goBack<Goal::Kind::runBack>},
    {"reload", "reload: run the edited text, with the same input and breakpoints", reloadAndRun},
    {"steps", "steps: show the position in history", showSteps},
    {"help", "help: show this list", showHelp},
});

/// Where the `=` of `PLACE = VALUE` is.
std::size_t findAssignment(std::string_view text) {
    if (text.size() > Expression::maxLength) return std::string_view::npos;
    for (std::string_view rest = text; !rest.empty();) {
        if (const Lexeme lexeme = scan(rest); lexeme.text == "=") {
            return static_cast<std::size_t>(lexeme.text.data() - text.data());
        }
    }
    return std::string_view::npos;
}

/// A beginner who is stopped before an input instruction types the input, as it is asked for later.
Answer showValueOrHint(Session& session, std::string_view line, ValueFormat format) {
    const Machine& machine = session.attachment.machine();
    Answer value = showValue(session, line, format);
    const IoMode mode = machine.setup().io;
    if (!machine.isa().hasInput || !parseInput(machine.isa(), mode, line)) return value;

    const std::string hint = fmt::format("To give the program this input, type: input {}", line);
    // Any line could be input for a console of characters.
    if (!value && (mode != IoMode::character || machine.needsInput())) {
        return fail(fmt::format("{}. {}", value.error().message, hint));
    }
    if (value && parseNumber(trimmed(line)) && machine.needsInput()) session.outbox.print(hint);
    return value;
}

}  // namespace

std::span<const ConsoleCommand> consoleCommands() {
    return commandTable;
}

bool isConsoleForInput(const Attachment& attachment) {
    if (attachment.debugger().status() == Debugger::Status::waitingForInput) return true;
    return !attachment.isStopped() && !attachment.isReplaying() &&
           attachment.machine().isa().hasInput;
}

Answer showValue(const Session& session, std::string_view text, ValueFormat format) {
    const Machine& machine = session.attachment.machine();
    return evaluate(machine.program(), machine.state(), text).map([&](const Evaluation& value) {
        return describeValue(session.attachment.machine(), value, format, "result");
    });
}

Answer runConsoleLine(Session& session, std::string_view line, ValueFormat format) {
    // A console of numbers cannot mean this word as input, and its program may be the wrong one.
    const bool isReload =
        trimmed(line) == "reload" && session.attachment.machine().setup().io != IoMode::character;
    if (isConsoleForInput(session.attachment) && !isReload) return giveInput(session, line);

    line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    if (line.empty()) return consoleResult("");
    const std::string_view word = line.substr(0, line.find(' '));
    const auto command = std::ranges::find(commandTable, word, &ConsoleCommand::name);
    const Machine& machine = session.attachment.machine();
    const std::size_t equals = findAssignment(line);
    // A program may well have a label `input` or `steps`.
    const auto isExpression = [&] {
        return Expression::compile(machine.program(), line.substr(0, equals)).has_value();
    };
    if (command != commandTable.end() && !isExpression()) {
        return command->run(session, line.substr(std::min(word.size() + 1, line.size())));
    }
    if (equals == std::string_view::npos) return showValueOrHint(session, line, format);

    const Result<Place> place = evaluatePlace(session, line.substr(0, equals));
    if (!place) return fail(place.error());
    return assign(session.attachment, *place, line.substr(equals + 1)).map([&] {
        Value body = describePlace(session.attachment.machine(), *place, 1, format);
        body["result"] = std::move(body["value"]);
        body.erase("value");
        return body;
    });
}

}  // namespace steplab::dap
