#include <fmt/core.h>

#include <array>
#include <utility>

#include "core/text/ascii.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/gdb/packets/handlers.hpp"
#include "protocols/gdb/session.hpp"
#include "protocols/gdb/stop_reply.hpp"

namespace steplab::gdb {
namespace {

void enterExtendedMode(Session& session, Fields& /*fields*/) {
    session.client.isExtended = true;
    session.reply("OK");
}

void reportStatus(Session& session, Fields& /*fields*/) {
    session.reply(session.target.hasMachine()
                      ? stopReply(session.attachment(), session.client, Signal::trap)
                      : "W00");
}

void nameThread(Session& session, Fields& /*fields*/) {
    session.reply(
        session.target.attachment() ? "QC" + threadId(session.attachment(), session.client) : "");
}

void listThreads(Session& session, Fields& /*fields*/) {
    session.reply(session.target.attachment() ? "m" + threadId(session.attachment(), session.client)
                                              : "l");
}

void detach(Session& session, Fields& /*fields*/) {
    session.clearPending();
    session.target.leave("gdb has detached from its machine");
    session.reply("OK");
}

Result<> killMachine(Session& session) {
    Result<> killed = session.target.kill();
    if (killed) session.clearPending();
    if (!session.client.isExtended) session.target.finishKill();
    return killed;
}

void killProcess(Session& session, Fields& /*fields*/) {
    const Result<> killed = killMachine(session);
    killed ? session.reply("OK") : session.refuse(killed.error());
}

/// `k` has no way to fail, so for anyone but the owner it only detaches.
void killOrLeave(Session& session, Fields& /*fields*/) {
    if (!killMachine(session)) {
        session.clearPending();
        session.target.leave("gdb has detached from its machine");
    }
    session.reply("X09");
}

void attachByNumber(Session& session, Fields& fields) {
    const std::uint32_t number = fields.expect(';').number32();
    if (!fields.isComplete()) return session.refuseMalformed();
    // gdb offers to kill its present machine before it attaches. That machine is spared if the user
    // never chose it.
    if (!session.target.wasChosen) session.target.cancelKill();
    session.target.finishKill();

    session.host.open(
        std::to_string(number), session.serveAfter<std::unique_ptr<Lease>>([&session](auto lease) {
            if (!lease) return session.refuseWithText(lease.error());
            session.clearPending();
            session.target.attach(std::move(*lease));
            session.target.wasChosen = true;
            session.reply(stopReply(session.attachment(), session.client, Signal::trap));
        }));
}

/// Tells gdb that its new process stands at the entry.
void reportStart(Session& session) {
    Attachment& attachment = session.attachment();
    attachment.pcWrite = Attachment::PcWrite::jump;
    attachment.lease().saveThen(session.serveAfter([&session](const Result<>& saved) {
        if (!saved) {
            // gdb believes that it has no process now, so it must not keep the machine.
            session.target.leave(saved.error().message);
            return session.refuseWithText(saved.error());
        }
        if (!session.target.hasMachine()) return session.refuse({session.target.whyNoMachine()});
        session.reply(stopReply(session.attachment(), session.client, Signal::trap));
    }));
}

void restartOrReload(Session& session) {
    if (session.target.isSourceEdited()) {
        return reloadMachine(session, [&session](const Result<std::string>& message) {
            if (!session.target.hasMachine())
                return session.refuse({session.target.whyNoMachine()});
            if (message) {
                session.advice.add(*message);
            } else {
                session.attachment().runError = trimmed(message.error().message);
            }
            reportStart(session);
        });
    }
    Attachment& attachment = session.attachment();
    const Machine& machine = attachment.machine();
    // A restart would take away the input that a reload has just given.
    const bool isJustReloaded = machine.sharedProgram() == session.target.reloaded.program.lock() &&
                                machine.revision() == 0 && machine.timeline().end() == Step{};
    if (!isJustReloaded) attachment.debugger().restart(&attachment);
    reportStart(session);
}

/// Serves `run`, for the machine that `set remote exec-file` names or else for the previous one.
void runAgain(Session& session, Fields& fields) {
    const std::string name = fields.expect(';').hexBytes();
    if (fields.accept(";")) {
        return session.refuseWithText({"a program takes no arguments: use monitor input"});
    }
    if (!fields.isComplete()) return session.refuseMalformed();
    reopenMachine(session, name, [&session](const Result<>& opened) {
        opened ? restartOrReload(session) : session.refuseWithText(opened.error());
    });
}

std::string xmlColumn(std::string_view name, std::string_view text) {
    std::string xml = fmt::format("<column name=\"{}\">", name);
    for (const char c : text) {
        if (c == '<' || c == '>' || c == '&') {
            xml += fmt::format("&#{};", static_cast<int>(c));
        } else {
            xml += static_cast<std::uint8_t>(c) < ' ' ? '?' : c;
        }
    }
    return xml + "</column>";
}

std::string describeProcesses(std::span<const MachineSummary> machines) {
    std::string xml = "<osdata type=\"processes\">";
    for (const MachineSummary& machine : machines) {
        xml += "<item>" + xmlColumn("pid", std::to_string(machine.number)) +
               xmlColumn("user", machine.owner) + xmlColumn("command", machine.name) +
               xmlColumn("isa", machine.isa) + "</item>";
    }
    return xml + "</osdata>";
}

/// Serves `info os processes`.
void listProcesses(Session& session, Fields& fields) {
    if (fields.expect(':').until(':') != "processes") return session.reply("E00");
    session.target.finishKill();
    session.host.list(session.serveAfter<std::vector<MachineSummary>>(
        [&session, range = std::string{fields.rest()}](auto listed) {
            if (!listed) return session.refuse(listed.error());
            const bool isQuick = listed->size() * console::rowsPerMachine <= Worker::quickRows;
            session.compute(
                isQuick, [machines = std::move(*listed)] { return describeProcesses(machines); },
                [&session, range](const std::string& xml) {
                    Fields part{range};
                    replyWithPart(session, part, xml);
                });
        }));
}

}  // namespace

std::span<const Handler> processPackets() {
    static constexpr auto handlers = std::to_array<Handler>({
        {"!", Needs::nothing, enterExtendedMode},
        {"?", Needs::machineIfAny, reportStatus},
        {.name = "H", .fixedReply = "OK"},
        {.name = "T", .fixedReply = "OK"},
        {"qC", Needs::machineIfAny, nameThread},
        {"qfThreadInfo", Needs::machineIfAny, listThreads},
        {.name = "qsThreadInfo", .fixedReply = "l"},
        // A machine outlives gdb, so quitting must detach and not kill.
        {.name = "qAttached", .fixedReply = "1"},
        {"D", Needs::nothing, detach},
        {"k", Needs::nothing, killOrLeave},
        {"vKill", Needs::nothing, killProcess},
        {"vAttach", Needs::nothing, attachByNumber},
        {"vRun", Needs::nothing, runAgain},
        {"qXfer:osdata:read", Needs::nothing, listProcesses},
    });
    return handlers;
}

}  // namespace steplab::gdb
