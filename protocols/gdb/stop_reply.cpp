#include "protocols/gdb/stop_reply.hpp"

#include <fmt/core.h>

#include "core/debug/place_names.hpp"
#include "protocols/gdb/fields.hpp"
#include "protocols/gdb/registers.hpp"

namespace steplab::gdb {
namespace {

Signal signalOf(const Stop& stop) {
    using enum Stop::Reason;
    if (stop.is(Hazard::fault)) {
        return stop.fault == Fault::Kind::arithmetic ? Signal::arithmetic
                                                     : Signal::illegalInstruction;
    }
    // gdb would take a trap for the end of a step, and step on.
    const bool isUnasked = stop.reason == hazard || stop.reason == halt || stop.reason == pause;
    return isUnasked ? Signal::none : Signal::trap;
}

std::string wordsFor(const Machine& machine, const Stop& stop) {
    if (stop.reason == Stop::Reason::halt) {
        return fmt::format("The program halted at {} after {} steps.",
                           locationName(machine.program(), machine.state().focus()),
                           machine.state().step().value);
    }
    if (stop.reason == Stop::Reason::pause && stop.message.empty()) {
        return "Another client paused the machine.";
    }
    return stop.message;
}

std::string describeNewSymbols(Session& session) {
    const auto& program = session.attachment().machine().sharedProgram();
    return fmt::format("Its program has changed: `file target:{}` reads the new symbols.",
                       session.files.executablePath(program));
}

}  // namespace

std::string threadId(const Session& session) {
    if (!session.dialect.namesProcesses) return "1";
    return fmt::format("p{:x}.1", session.attachment().pid());
}

std::string stopReply(const Session& session, Signal signal, std::string_view cause) {
    Attachment& seat = session.attachment();
    // lldb goes on by itself from a stop that has neither a signal nor a reason.
    const std::string reason =
        signal == Signal::none && session.dialect.isLldb
            ? "reason:exception;description:" + toHex("program stopped") + ';'
            : std::string{cause};
    return fmt::format("T{:02x}{}{:02x}:{};{:02x}:{};thread:{};", static_cast<int>(signal), reason,
                       espNumber, registerHex(seat.isa(), seat.state(), espNumber), eipNumber,
                       registerHex(seat.isa(), seat.state(), eipNumber), threadId(session));
}

StopReport reportStop(const Session& session, const Stop& stop) {
    Attachment& seat = session.attachment();
    const Signal signal = signalOf(stop);
    std::string cause;
    if (stop.reason == Stop::Reason::historyStart) {
        cause = "replaylog:begin;";
    } else if (signal == Signal::trap) {
        cause = seat.points.causeOf(seat.isa(), stop);
    }
    return {wordsFor(seat.machine(), stop), stopReply(session, signal, cause)};
}

StopReport reportMove(Session& session, const Attachment::News& news) {
    const Machine& machine = session.attachment().machine();
    std::string words = fmt::format("Another client moved this machine. It is now at step {}, {}.",
                                    machine.state().step().value,
                                    locationName(machine.program(), machine.state().focus()));
    if (news.hasOtherProgram) words += '\n' + describeNewSymbols(session);
    return {words, stopReply(session, Signal::none)};
}

StopReport reportReload(Session& session) {
    return {describeNewSymbols(session), stopReply(session, Signal::none)};
}

StopReport reportLoss(const Session& session) {
    return {fmt::format("The machine is gone: {}.", session.target.absence()), "X09"};
}

}  // namespace steplab::gdb
