#include <fmt/format.h>

#include <algorithm>

#include "core/expression/scanner.hpp"
#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/dap/console.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/dap/value_text.hpp"
#include "protocols/json/utf16.hpp"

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

    Answer answer = showValue(session, text, format);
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
        for (const ConsoleCommand& command : consoleCommands()) {
            if (before.empty()) offer(command.name, "keyword", command.help);
        }
    }
    return Value{{"targets", std::move(targets)}};
}

}  // namespace steplab::dap
