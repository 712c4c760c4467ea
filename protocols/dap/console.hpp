#pragma once

#include <span>
#include <string_view>

#include "protocols/dap/session.hpp"
#include "protocols/dap/value_text.hpp"

namespace steplab::dap {

/// What some editors have no button for, in the words that gdb has for them.
struct ConsoleCommand {
    std::string_view name;
    std::string_view help;
    Answer (*run)(Session& session, std::string_view text);
};

std::span<const ConsoleCommand> consoleCommands();

/// While the program runs, the debug console is its keyboard.
bool isConsoleForInput(const Attachment& attachment);

// These give the body of the response to `evaluate`.

Answer showValue(const Session& session, std::string_view text, ValueFormat format);
/// A line is input, a command, `PLACE = VALUE` or an expression.
Answer runConsoleLine(Session& session, std::string_view line, ValueFormat format);

}  // namespace steplab::dap
