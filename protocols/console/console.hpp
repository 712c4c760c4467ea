#pragma once

// The console is the language of gdb's `monitor` and of an editor's debug console. A protocol hands
// each typed line to `interpret`, which looks it up in the one table of commands.cpp. What needs
// only the debugger is done there. The rest comes back as an `Action`, since each protocol has its
// own way to wait for a save, to follow a move and to tell its client.

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "core/debug/debugger.hpp"
#include "core/expression/expression.hpp"

namespace steplab::console {

/// Where a line was typed.
struct Context {
    /// These are both null if gdb is attached to no machine. `whyNoMachine` is then the reason.
    Debugger* debugger{};
    Client* client{};
    std::string whyNoMachine;
    /// The line came after the word `monitor`. A command then hides a label of the same name, and
    /// `[label]` is the label's own cell.
    bool isMonitor{};
    /// Gives the name by which the client knows a register, where that is not the machine's own.
    std::optional<std::string_view> (*registerAlias)(Place){};

    const Machine& machine() const { return debugger->machine(); }
    /// What a user types before a command.
    std::string_view prefix() const { return isMonitor ? "monitor " : ""; }
};

/// The texts in these are whole lines.
namespace action {

struct Print {
    std::string text;
    bool waitsForSave{};
};
/// This prints a text that may be long. A protocol writes it on its worker, from a copy of the
/// machine, if it has too many rows to be quick.
struct PrintLong {
    std::size_t rows{};
    std::function<std::string(const Machine&)> write;
};
struct ShowValue {
    Evaluation value;
};
struct Edit {
    Assignment assignment;
    bool showsValue{};
    std::string note;
};
struct GiveInput {
    std::string text;
};
struct Move {
    Goal goal;
};
/// `write` gives the text once the query has its answer. Any thread may call it.
struct Ask {
    std::shared_ptr<Query> query;
    std::function<std::string()> write;
};
struct Restart {};
struct Reload {};
struct ListMachines {};
struct LogIn {
    std::string token;
};
struct ChooseInput {
    bool isTypedAtConsole{};
};

}  // namespace action

using Action =
    std::variant<action::Print, action::PrintLong, action::ShowValue, action::Edit,
                 action::GiveInput, action::Move, action::Ask, action::Restart, action::Reload,
                 action::ListMachines, action::LogIn, action::ChooseInput>;

struct Command {
    std::string_view name;
    std::string_view arguments;
    std::string_view summary;
    /// `text` is all that follows the name and one space.
    Result<Action> (*interpret)(const Context& context, std::string_view text);
    bool needsMachine = true;
};

std::span<const Command> commands();
/// Returns the command that `interpret` would run for the line, or null.
const Command* findCommand(Context context, std::string_view line);

/// A line is a command, `PLACE = EXPRESSION` or an expression.
Result<Action> interpret(Context context, std::string_view line);

}  // namespace steplab::console
