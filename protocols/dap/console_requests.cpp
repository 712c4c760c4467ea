// The debug console: expressions, the program's input, and the lines of protocols/console.

#include <fmt/format.h>

#include <algorithm>

#include "core/expression/parser.hpp"
#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab::dap {
namespace {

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

/// Carries out what a console line asks for, and gives the body of the response to `evaluate`.
struct ActionRunner {
    Session& session;
    ValueFormat format;
    Attachment& attachment = session.attachment;

    Answer operator()(const console::action::Print& print) const {
        if (print.waitsForSave) attachment.answerWhenSaved();
        return consoleResult(print.text);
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
        return attachment.input(input.text).map([&] {
            return consoleResult(console::describeWaitingInput(attachment.machine()));
        });
    }

    Answer operator()(const console::action::Move& move) const {
        attachment.moveFromConsole(move.goal);
        return consoleResult("");
    }

    Answer operator()(const console::action::FindWrite& question) const {
        attachment.findLastWrite(question);
        return {};
    }

    Answer operator()(console::action::Restart /*restart*/) const {
        attachment.reporter.continued();
        attachment.restart();
        return consoleResult(console::describePosition(attachment.machine()));
    }

    Answer operator()(console::action::Reload /*reload*/) const {
        return reloadProgram(session, false, [](const Reloaded&) { return consoleResult(""); });
    }

    Answer operator()(console::action::ListMachines /*list*/) const {
        session.host.list([own = attachment.lease().summary().number,
                           reply = session.answerLater()](const auto& machines) {
            if (!machines) return reply(fail(machines.error()));
            reply(consoleResult(console::listMachines(*machines, own)));
        });
        return {};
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
    if (isConsoleForInput(attachment) && !isReload) {
        return attachment.input(line).map([] { return consoleResult(""); });
    }

    Result<console::Action> wanted = console::interpret(context, line);
    // A beginner who is stopped before an input instruction types the input straight away.
    if (machine.isa().hasInput && command == nullptr && parseInput(machine.isa(), mode, line)) {
        const auto hint = fmt::format("To give the program this input, type: input {}", line);
        // Any line could be input for a console of characters.
        if (!wanted && (mode != IoMode::character || machine.needsInput())) {
            return fail(fmt::format("{}. {}", wanted.error().message, hint));
        }
        if (wanted && parseNumber(trimmed(line)) && machine.needsInput())
            session.outbox.print(hint);
    }
    if (!wanted) return fail(wanted.error());
    return std::visit(ActionRunner{session, format}, *wanted);
}

}  // namespace

Answer onEvaluate(Session& session, const Field& arguments) {
    const std::string& text = arguments["expression"].string();
    const std::string context = arguments["context"].stringOr("");
    const ValueFormat format = ValueFormat::read(session.client, arguments);
    if (context == "repl" || (context.empty() && isForConsole(session, text))) {
        return readConfiguration(session, arguments["arguments"]).and_then([&] {
            return runConsoleLine(session, text, format);
        });
    }
    // The source may spell its numbers in another radix, so this would mislead.
    if (context == "hover" && parseNumber(text)) return fail("a number stands for itself");

    const Machine& machine = session.attachment.machine();
    Answer answer = evaluate(machine.program(), machine.state(), text).map([&](Evaluation value) {
        return describeValue(machine, value, format, "result");
    });
    if (answer && context == "clipboard" && !answer->contains("indexedVariables")) {
        auto& result = (*answer)["result"].get_ref<std::string&>();
        result.resize(std::min(result.find(' '), result.size()));
    }
    return answer;
}

Answer onInput(Session& session, const Field& arguments) {
    return session.attachment.input(arguments["text"].string()).map([] { return Value{}; });
}

Answer onCompletions(Session& session, const Field& arguments) {
    const std::string_view text = textBeforeCursor(session.client, arguments);
    std::size_t start = text.size();
    while (start > 0 && isNameByte(text[start - 1])) --start;
    const std::string_view before = text.substr(0, start);
    const std::string_view typed = text.substr(start);

    Value targets = Value::array();
    const auto offer = [&](std::string_view name, const char* type, std::string_view detail) {
        if (!equalsIgnoringCase(name.substr(0, typed.size()), typed)) return;
        targets.push_back(
            {{"label", name},
             {"type", type},
             {"detail", detail},
             {"start", json::utf16Length(before) + session.client.firstCompletionColumn},
             {"length", json::utf16Length(typed)}});
        if (type != std::string_view{"keyword"}) targets.back()["text"] = spellLabel(name);
    };
    if (!isConsoleForInput(session.attachment) && typed.size() <= Expression::maxLength) {
        const Program& program = session.attachment.machine().program();
        for (const Register& each : program.isa->registers)
            offer(each.name, "property", each.meaning);
        for (const Symbol& symbol : program.symbols) {
            if (before.ends_with('$')) break;
            offer(symbol.name, symbol.kind == Symbol::Kind::code ? "function" : "variable",
                  fmt::format("line {}", symbol.line));
        }
        for (const console::Command& command : console::commands()) {
            if (before.empty()) offer(command.name, "keyword", command.summary);
        }
    }
    return Value{{"targets", std::move(targets)}};
}

}  // namespace steplab::dap
