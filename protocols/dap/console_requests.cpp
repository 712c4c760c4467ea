// The debug console: expressions, the program's input, and the lines of protocols/console.

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "core/debug/place_names.hpp"
#include "core/expression/parser.hpp"
#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/console/keys.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab::dap {
namespace {

/// This is the longest line that gdb's `monitor` can send.
constexpr std::size_t maxCommandBytes = 8192;

/// The text of the line that a `completions` request is about, up to the cursor.
std::string_view textBeforeCursor(const ClientInfo& client, const Field& arguments) {
    std::string_view text = arguments["text"].string();
    for (int line = arguments["line"] ? client.readLine(arguments["line"]) : 1;
         line > 1 && text.find('\n') != text.npos; --line) {
        text.remove_prefix(text.find('\n') + 1);
    }
    const auto column = static_cast<int>(arguments["column"].integer(0, INT32_MAX));
    return json::utf16Prefix(text, column - client.firstColumn);
}

/// Helix gives its console's lines no context. Other clients do so to ask for a value, and they
/// still get it while the program runs or waits.
bool isForConsole(const Session& session, std::string_view text) {
    const Attachment& attachment = session.attachment;
    if (attachment.isStopped()) return true;
    if (attachment.debugger().status() != Debugger::Status::waitingForInput) return false;
    const Machine& machine = attachment.machine();
    if (parseNumber(trimmed(text)) || !Expression::compile(machine.program(), text)) return true;
    return session.client.needsStopForInput && parseInput(machine.isa(), machine.setup().io, text);
}

/// While the program runs, the debug console is its keyboard.
bool isConsoleForInput(const Attachment& attachment) {
    if (attachment.debugger().status() == Debugger::Status::waitingForInput) return true;
    return !attachment.isStopped() && !attachment.isReplaying() &&
           attachment.machine().isa().hasInput;
}

/// Input for one machine, read from a line of text.
struct ParsedInput {
    IsaPtr isa;
    IoMode mode;
    Result<std::vector<Cell>> values;
};

/// This says what a text stands for, where the program reads characters.
enum class InputForm : std::uint8_t { consoleLine, wholeLine, keys };

/// Gives the program a line, and answers with `describe`'s body. `findLine` picks the line out of
/// the request's arguments.
Answer giveInput(Session& session, InputForm form,
                 std::function<std::string(const Field&)> findLine,
                 Value (*describe)(const Machine&)) {
    const Machine& machine = session.attachment.machine();
    const auto parse = [form, findLine = std::move(findLine), isa = machine.program().isa,
                        mode = machine.setup().io](const Field& arguments) {
        std::string line = findLine(arguments);
        if (mode == IoMode::character && form == InputForm::consoleLine && isa->hasKeyboard) {
            line = console::keysOfLine(line);
        } else if (mode == IoMode::character && form != InputForm::keys && !line.ends_with('\n')) {
            line += '\n';
        }
        return Result<ParsedInput>{ParsedInput{isa, mode, parseInput(*isa, mode, line)}};
    };
    return session.readArguments(
        parse, [&attachment = session.attachment, describe](ParsedInput input) -> Answer {
            const Machine& now = attachment.machine();
            if (now.isa() != *input.isa || now.setup().io != input.mode) {
                return fail("another client has replaced the program");
            }
            return attachment.input(input.values).map([&] { return describe(now); });
        });
}

Value describeNothing(const Machine& /*machine*/) {
    return consoleResult("");
}

Value describeWaiting(const Machine& machine) {
    return consoleResult(console::describeWaitingInput(machine));
}

/// Gives the program the `expression` of an `evaluate` request, from this position on.
Answer giveExpression(Session& session, std::size_t start, Value (*describe)(const Machine&)) {
    return giveInput(
        session, InputForm::consoleLine,
        [start](const Field& arguments) { return arguments["expression"].text().substr(start); },
        describe);
}

/// Carries out what a console line asks for, and gives the body of the response to `evaluate`.
struct ActionRunner {
    Session& session;
    ValueFormat format;
    Attachment& attachment = session.attachment;

    Answer operator()(const console::action::Print& print) const {
        if (print.waitsForSave) attachment.answerWhenSaved();
        return consoleResult(print.text);
    }

    Answer operator()(const console::action::PrintLong& print) const {
        return session.answerFromView(print.rows, [write = print.write](const View& view) {
            return consoleResult(write(view.machine));
        });
    }

    Answer operator()(const console::action::ShowValue& show) const {
        return describeValue(attachment.machine(), show.value, format, "result");
    }

    Answer operator()(const console::action::Edit& edit) const {
        if (auto done = attachment.edit({&edit.assignment, 1}); !done) return fail(done.error());
        if (!edit.showsValue) return consoleResult(edit.note);
        const Evaluation value = console::contentsOf(attachment.machine(), edit.assignment.place);
        Value body = describeValue(attachment.machine(), value, format, "result");
        body["result"] = withoutLastNewline(body["result"].get<std::string>() + '\n' + edit.note);
        return body;
    }

    Answer operator()(const console::action::GiveInput& input) const {
        return giveInput(
            session, InputForm::consoleLine,
            [line = input.text](const Field& /*arguments*/) { return line; }, describeWaiting);
    }

    Answer operator()(const console::action::Move& move) const {
        attachment.moveFromConsole(move.goal);
        return consoleResult("");
    }

    Answer operator()(const console::action::Ask& ask) const {
        attachment.ask({ask.query, [write = ask.write] { return consoleResult(write()); }});
        return {};
    }

    Answer operator()(console::action::Restart /*restart*/) const {
        if (attachment.lease().isOwner()) attachment.reporter.continued();
        return attachment.restart().map(
            [&] { return consoleResult(console::describePosition(attachment.machine())); });
    }

    Answer operator()(console::action::Reload /*reload*/) const {
        return reloadProgram(session, false, [](const Reloaded&) { return consoleResult(""); });
    }

    Answer operator()(console::action::ListMachines /*list*/) const {
        return answerWithMachines(
            session, [own = attachment.lease().summary().number](const auto& machines) {
                return consoleResult(console::listMachines(machines, own));
            });
    }

    Answer operator()(const console::action::LogIn& /*login*/) const {
        return fail(
            "only gdb logs in this way: an editor gives `token` when it launches or attaches");
    }

    Answer operator()(console::action::ChooseInput /*choice*/) const {
        return fail("only gdb has this choice: here input is always typed in the debug console");
    }
};

Answer runConsoleLine(Session& session, std::string_view line, ValueFormat format) {
    Attachment& attachment = session.attachment;
    const Machine& machine = attachment.machine();
    const IoMode mode = machine.setup().io;
    const console::Context context{&attachment.debugger(), &attachment};
    const console::Command* command = console::findCommand(context, line);
    // A user who has edited the program may reload while it waits. Where the program reads
    // characters, though, the same line could be its input.
    const bool isReload = command && command->name == "reload" && mode != IoMode::character;
    if (isConsoleForInput(attachment) && !isReload)
        return giveExpression(session, 0, describeNothing);

    Result<console::Action> wanted = console::interpret(context, line);
    // A beginner who is stopped before an input instruction types the input straight away.
    if (machine.isa().hasInput && command == nullptr && parseInput(machine.isa(), mode, line)) {
        const auto hint = fmt::format("To give the program this input, type: input {}", line);
        // Any line could be input for a console of characters.
        const bool isKey = machine.isa().hasKeyboard && line.size() == 1;
        if (!wanted && (mode != IoMode::character || isKey || machine.needsInput())) {
            return fail(fmt::format("{}. {}", wanted.error().message, hint));
        }
        if (wanted && parseNumber(trimmed(line)) && machine.needsInput())
            session.outbox.print(hint);
    }
    if (!wanted) return fail(wanted.error());
    return std::visit(ActionRunner{session, format}, *wanted);
}

/// No command or expression is this long, so the line can only be input that was pasted.
Answer runLongLine(Session& session, std::string_view line) {
    if (isConsoleForInput(session.attachment)) return giveExpression(session, 0, describeNothing);
    constexpr std::string_view command = "input ";
    if (line.starts_with(command)) return giveExpression(session, command.size(), describeWaiting);
    return fail(fmt::format("a line other than input may have at most {} bytes", maxCommandBytes));
}

Answer listCompletions(const View& view) {
    const std::string_view text = textBeforeCursor(view.client, view.arguments.brief());
    std::size_t start = text.size();
    while (start > 0 && isNameByte(text[start - 1])) --start;
    const std::string_view before = text.substr(0, start);
    const std::string_view typed = text.substr(start);
    const int column = json::utf16Length(before) + view.client.firstCompletionColumn;
    const int length = json::utf16Length(typed);

    Value targets = Value::array();
    const auto offer = [&](std::string_view name, const char* type, std::string_view detail) {
        if (!equalsIgnoringCase(name.substr(0, typed.size()), typed)) return;
        targets.push_back({{"label", name},
                           {"type", type},
                           {"detail", detail},
                           {"start", column},
                           {"length", length}});
        if (type != std::string_view{"keyword"}) targets.back()["text"] = spellLabel(name);
    };
    if (typed.size() <= Expression::maxLength) {
        const Program& program = view.machine.program();
        for (const Register& each : program.isa->registers)
            if (!each.isInternal) offer(each.name, "property", each.meaning);
        for (const Symbol& symbol : program.symbols) {
            if (before.ends_with('$')) break;
            if (program.file(symbol.file).isSystem) continue;
            offer(symbol.name, symbol.kind == Symbol::Kind::code ? "function" : "variable",
                  lineName(program, symbol.file, symbol.line));
        }
        for (const console::Command& command : console::commands()) {
            if (before.empty()) offer(command.name, "keyword", command.summary);
        }
    }
    return Value{{"targets", std::move(targets)}};
}

}  // namespace

Answer onEvaluate(Session& session, const Field& arguments) {
    const std::string& text = arguments["expression"].text();
    const std::string context = arguments["context"].stringOr("");
    const ValueFormat format = ValueFormat::read(session.client, arguments);
    const bool hasConsole = !session.attachment.lease().isReadOnly();
    if (text.size() > maxCommandBytes) {
        if (hasConsole && (context == "repl" || context.empty())) return runLongLine(session, text);
        return fail(
            fmt::format("an expression may have at most {} characters", Expression::maxLength));
    }
    if (hasConsole && (context == "repl" || (context.empty() && isForConsole(session, text)))) {
        return withConfiguration(
            session, [&session, text, format] { return runConsoleLine(session, text, format); });
    }
    // The source may spell its numbers in another radix, so this would mislead.
    if (context == "hover" && parseNumber(text)) return fail("a number stands for itself");

    const Machine& machine = session.attachment.machine();
    Answer answer = evaluate(machine.program(), machine.state(), text).map([&](Evaluation value) {
        return describeValue(machine, value, format, "result");
    });
    if (!answer && context == "repl") {
        return fail(fmt::format("{}. This console only shows values, since {}",
                                answer.error().message, readOnlyMessage));
    }
    if (answer && context == "clipboard" && !answer->contains("indexedVariables")) {
        auto& result = (*answer)["result"].get_ref<std::string&>();
        result.resize(std::min(result.find(' '), result.size()));
    }
    return answer;
}

Answer onInput(Session& session, const Field& arguments) {
    const InputForm form =
        arguments["raw"].booleanOr(false) ? InputForm::keys : InputForm::wholeLine;
    return giveInput(
        session, form, [](const Field& whole) { return whole["text"].text(); },
        [](const Machine& /*machine*/) { return Value{}; });
}

Answer onCompletions(Session& session, const Field& /*arguments*/) {
    if (isConsoleForInput(session.attachment)) return Value{{"targets", Value::array()}};
    return session.answerFromView(session.attachment.machine().program().symbols.size(),
                                  listCompletions);
}

}  // namespace steplab::dap
