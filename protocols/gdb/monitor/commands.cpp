#include "protocols/gdb/monitor/commands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/text/ascii.hpp"
#include "protocols/gdb/packets/handlers.hpp"

namespace steplab::gdb {
namespace monitor {
namespace {

constexpr std::array commandTopics{stateCommands, historyCommands, accessCommands};

std::string help() {
    std::string text;
    for (const auto topic : commandTopics) {
        for (const Command& command : topic()) {
            const std::string usage = fmt::format("{} {}", command.name, command.arguments);
            text += fmt::format("monitor {:27} {}\n", usage, command.summary);
        }
    }
    return text + "A PLACE is a register, a label or [ADDRESS]. Addresses here count cells.\n";
}

void runCommand(Session& session, Fields& fields) {
    const std::string line = fields.expect(',').hexBytes();
    if (!fields.isComplete()) return session.refuseMalformed();
    session.target.finishKill();

    std::string_view arguments = line;
    const std::string name = lowerCased(takeWord(arguments));
    if (name.empty() || name == "help") return answer(session, help());
    for (const auto topic : commandTopics) {
        const std::span<const Command> commands = topic();
        const auto command = std::ranges::find(commands, name, &Command::name);
        if (command == commands.end()) continue;
        if (command->needsMachine && !session.target.hasMachine()) {
            return complain(session, {session.target.whyNoMachine()});
        }
        if (command->arguments.empty() && !arguments.empty()) {
            return complain(session, {fmt::format("`monitor {}` takes nothing after it", name)});
        }
        return command->run(session, arguments);
    }
    complain(session, {fmt::format("there is no command {}: try `monitor help`", inQuotes(name))});
}

}  // namespace

std::string withStaleNote(Session& session, std::string text) {
    session.attachment().isCacheStale = true;
    if (!session.client.hasPlugin) {
        text +=
            "gdb's registers are stale until it resumes or runs `maint flush register-cache`.\n";
    }
    return text;
}

void answer(Session& session, std::string_view text) {
    session.channel.print(text);
    session.reply("OK");
}

void complain(Session& session, const Error& error) {
    answer(session, fmt::format("error: {}\n", trimmed(error.message)));
}

void answerWhenSaved(Session& session, std::string text) {
    session.attachment().lease().whenSaved(
        session.serveAfter([&session, text = std::move(text)](const Result<>& saved) {
            saved ? answer(session, text) : complain(session, saved.error());
        }));
}

std::string_view takeWord(std::string_view& text) {
    text = trimmed(text);
    const std::string_view word{text.begin(), std::ranges::find_if(text, isAsciiSpace)};
    text = trimmed(text.substr(word.size()));
    return word;
}

}  // namespace monitor

std::span<const Handler> monitorPackets() {
    static constexpr std::array handlers{
        Handler{"qRcmd", Needs::machineIfAny, monitor::runCommand}};
    return handlers;
}

}  // namespace steplab::gdb
