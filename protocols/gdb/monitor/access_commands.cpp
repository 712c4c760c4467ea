#include <fmt/core.h>

#include <array>

#include "protocols/gdb/monitor/commands.hpp"
#include "protocols/gdb/monitor/reports.hpp"

namespace steplab::gdb::monitor {
namespace {

void listMachines(Session& session, std::string_view /*arguments*/) {
    session.host.list(
        session.serveAfter<std::vector<MachineSummary>>([&session](const auto& machines) {
            if (!machines) return complain(session, machines.error());
            const std::uint32_t pid = session.target.hasMachine() ? session.attachment().pid() : 0;
            answer(session, report::machines(*machines, pid));
        }));
}

void listClients(Session& session, std::string_view /*arguments*/) {
    answer(session, report::clients(session.attachment().debugger().clientNames()));
}

void logIn(Session& session, std::string_view token) {
    if (token.empty()) return complain(session, {"give your token: `monitor login TOKEN`"});
    session.host.login(std::string{token}, session.serveAfter([&session](const Result<>& accepted) {
        if (!accepted) return complain(session, accepted.error());
        session.clearPending();
        session.target.forget();
        answer(session,
               fmt::format("Logged in as {}. See `monitor machines`, then `attach NUMBER`.\n",
                           session.host.callerName()));
    }));
}

/// This is for an IDE on a system where `ConsoleProbe` cannot tell.
void chooseConsole(Session& session, std::string_view choice) {
    if (choice != "on" && choice != "off") return complain(session, {"say `on` or `off`"});
    session.client.hasConsole = choice == "on";
    answer(session, choice == "on" ? "A program that wants input reads gdb's console.\n"
                                   : "A program that wants input stops for `monitor input`.\n");
}

}  // namespace

std::span<const Command> accessCommands() {
    static constexpr auto commands = std::to_array<Command>({
        {"machines", "", "List the machines for `attach NUMBER`", listMachines, false},
        {"clients", "", "List who is attached to this machine", listClients},
        {"login", "TOKEN", "Use the rights of a lab's member", logIn, false},
        {"console", "on|off", "Choose whether input is typed at gdb's console", chooseConsole,
         false},
    });
    return commands;
}

}  // namespace steplab::gdb::monitor
