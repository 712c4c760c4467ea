#include <fmt/core.h>

#include <array>

#include "protocols/gdb/packets/handlers.hpp"
#include "protocols/gdb/registers.hpp"

namespace steplab::gdb {
namespace {

constexpr std::string_view needsOtherGdb =
    "this gdb does not know the i386 that carries Steplab's machines: use gdb-multiarch";

void negotiate(Session& session, Fields& fields) {
    ClientInfo client{.isExtended = session.client.isExtended,
                      .isLldb = session.client.isLldb,
                      .hasConsole = session.client.hasConsole};
    fields.accept(":");
    while (!fields.isEmpty()) {
        const std::string_view feature = fields.until(';');
        client.supportsMultiprocess |= feature == "multiprocess+";
        client.supportsErrorText |= feature == "error-message+";
        if (feature.starts_with("xmlRegisters=")) {
            client.readsXml = feature.find("i386") != std::string_view::npos;
            if (!client.readsXml) return session.refuseWithText({std::string{needsOtherGdb}});
        }
    }
    session.client = client;
    session.reply(fmt::format(
        "PacketSize={:x};QStartNoAckMode+;swbreak+;hwbreak+;ReverseStep+;ReverseContinue+;"
        "ConditionalBreakpoints+;vContSupported+;qXfer:features:read+;qXfer:exec-file:read+;"
        "qXfer:osdata:read+{}",
        maxPacketBytes, client.supportsMultiprocess ? ";multiprocess+" : ""));
}

/// Only lldb asks this.
void describeHost(Session& session, Fields& /*fields*/) {
    session.client.isLldb = true;
    session.client.hasConsole = false;
    session.reply("ptrsize:4;endian:little;");
}

/// Only gdb asks this, to see how we treat a packet that we do not know.
void replyEmpty(Session& session, Fields& /*fields*/) {
    session.client.isGdb = true;
    session.reply("");
}

void stopAcknowledging(Session& session, Fields& /*fields*/) {
    session.reply("OK");
    session.channel.stopAcknowledging();
}

void readDescription(Session& session, Fields& fields) {
    if (fields.expect(':').until(':') != "target.xml") return session.reply("E00");
    if (session.client.readsXml) {
        const Isa* isa = session.target.hasMachine() ? &session.attachment().isa() : nullptr;
        return replyWithPart(session, fields, targetDescription(isa));
    }
    // A gdb that has XML and the i386 always says so. One that has no XML does not parse this, and
    // one that has no i386 quotes the architecture in its complaint.
    replyWithPart(session, fields,
                  fmt::format("<target><architecture>{}</architecture></target>", needsOtherGdb));
}

}  // namespace

std::span<const Handler> queryPackets() {
    static constexpr auto handlers = std::to_array<Handler>({
        {"qSupported", Needs::nothing, negotiate},
        {"qHostInfo", Needs::nothing, describeHost},
        {"QStartNoAckMode", Needs::nothing, stopAcknowledging},
        {"qXfer:features:read", Needs::machineIfAny, readDescription},
        {"vMustReplyEmpty", Needs::nothing, replyEmpty},
    });
    return handlers;
}

}  // namespace steplab::gdb
