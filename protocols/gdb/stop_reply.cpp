#include "protocols/gdb/stop_reply.hpp"

#include <fmt/core.h>

#include "core/debug/calls.hpp"
#include "core/debug/place_names.hpp"
#include "protocols/gdb/executable/byte_writer.hpp"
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
    const bool isUnrequested = stop.reason == hazard || stop.reason == halt || stop.reason == pause;
    return isUnrequested ? Signal::none : Signal::trap;
}

std::string describeStop(const Machine& machine, const Stop& stop) {
    if (stop.reason == Stop::Reason::halt) {
        return fmt::format("The program halted at {} after {} steps.{}{}", userLocation(machine),
                           machine.state().step().value, stop.message.empty() ? "" : " ",
                           stop.message);
    }
    if (stop.reason == Stop::Reason::pause && stop.message.empty()) {
        return "Another client paused the machine.";
    }
    return stop.message;
}

}  // namespace

std::string userLocation(const Machine& machine) {
    return locationName(machine.program(), userFocus(machine.program(), machine.state()));
}

std::string threadId(const Attachment& attachment, const ClientInfo& client) {
    if (!client.supportsMultiprocess) return "1";
    return fmt::format("p{:x}.1", attachment.pid());
}

std::string stopReply(const Attachment& attachment, const ClientInfo& client, Signal signal,
                      std::string_view cause, std::optional<ByteAddress> pc) {
    // lldb goes on by itself from a stop that has neither a signal nor a reason.
    const std::string reason =
        signal == Signal::none && client.isLldb
            ? "reason:exception;description:" + toHex("program stopped") + ';'
            : std::string{cause};
    const std::string eip = pc ? toHex(ByteWriter{}.u32(pc->value).bytes)
                               : registerHex(attachment.isa(), attachment.state(), eipNumber);
    return fmt::format("T{:02x}{}{:02x}:{};{:02x}:{};thread:{};", static_cast<int>(signal), reason,
                       espNumber, registerHex(attachment.isa(), attachment.state(), espNumber),
                       eipNumber, eip, threadId(attachment, client));
}

StopReport reportStop(Attachment& attachment, const ClientInfo& client, const Stop& stop) {
    const Signal signal = signalOf(stop);
    std::string cause;
    if (stop.reason == Stop::Reason::historyStart) {
        cause = "replaylog:begin;";
    } else if (signal == Signal::trap) {
        cause = attachment.breakpoints.causeOf(attachment.isa(), stop);
    }
    std::optional<ByteAddress> pc;
    const StandIn* standIn = attachment.breakpoints.standInOf(stop);
    if (standIn != nullptr && signal == Signal::trap) {
        pc = standIn->address;
        attachment.skipsStepBack = standIn->skipsStepBack;
    }
    return {describeStop(attachment.machine(), stop),
            stopReply(attachment, client, signal, cause, pc)};
}

}  // namespace steplab::gdb
