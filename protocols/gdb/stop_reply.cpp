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
        const std::string_view note = stop.message.empty()
                                          ? describeSystemHalt(machine.program(), machine.state())
                                          : stop.message;
        return fmt::format("The program halted at {} after {} steps.{}{}", userLocation(machine),
                           machine.state().step().value, note.empty() ? "" : " ", note);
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
                      std::string_view cause, const StandIn* standIn) {
    // lldb goes on by itself from a stop that has neither a signal nor a reason.
    const std::string reason =
        signal == Signal::none && client.isLldb
            ? "reason:exception;description:" + toHex("program stopped") + ';'
            : std::string{cause};
    const Isa& isa = attachment.isa();
    ByteAddress stack = stackPointer(isa, attachment.state());
    if (standIn != nullptr && standIn->skipsStepBack) stack = stack - stackSlotBytes;
    const ByteAddress pc =
        standIn != nullptr ? standIn->address : byteAddress(isa, shownPc(isa, attachment.state()));
    const auto hexOf = [](ByteAddress value) { return toHex(ByteWriter{}.u32(value.value).bytes); };
    return fmt::format("T{:02x}{}{:02x}:{};{:02x}:{};thread:{};", static_cast<int>(signal), reason,
                       espNumber, hexOf(stack), eipNumber, hexOf(pc), threadId(attachment, client));
}

StopReport reportStop(Attachment& attachment, const ClientInfo& client, const Stop& stop) {
    const Signal signal = signalOf(stop);
    std::string cause;
    if (stop.reason == Stop::Reason::historyStart) {
        cause = "replaylog:begin;";
    } else if (signal == Signal::trap) {
        cause = attachment.breakpoints.causeOf(attachment.isa(), stop);
    }
    const StandIn* standIn =
        signal == Signal::trap ? attachment.breakpoints.standInOf(stop) : nullptr;
    attachment.skipsStepBack = standIn != nullptr && standIn->skipsStepBack;
    return {describeStop(attachment.machine(), stop),
            stopReply(attachment, client, signal, cause, standIn)};
}

}  // namespace steplab::gdb
