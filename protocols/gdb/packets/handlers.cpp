#include "protocols/gdb/packets/handlers.hpp"

#include <algorithm>
#include <map>

namespace steplab::gdb {
namespace {

using HandlerIndex = std::map<std::string_view, const Handler*>;

HandlerIndex indexHandlers() {
    HandlerIndex index;
    for (const auto topic :
         {breakpointPackets, filePackets, memoryPackets, monitorPackets, pluginPackets,
          processPackets, queryPackets, registerPackets, resumePackets}) {
        for (const Handler& handler : topic()) index[handler.name] = &handler;
    }
    return index;
}

/// Most names are one letter. The others are words, and some of those go on after a colon.
std::string_view packetName(std::string_view packet) {
    if (packet.starts_with('b')) return packet;
    if (!packet.starts_with('q') && !packet.starts_with('Q') && !packet.starts_with('v')) {
        return packet.substr(0, 1);
    }
    int words = 1;
    if (packet.starts_with("vFile:")) words = 2;
    if (packet.starts_with("qXfer:")) words = 3;
    std::size_t end = 0;
    while (words-- > 0 && end < packet.size()) end = packet.find_first_of(":;,", end + 1);
    return packet.substr(0, end);
}

}  // namespace

const Handler* findHandler(std::string_view packet) {
    static const HandlerIndex index = indexHandlers();
    const auto found = index.find(packetName(packet));
    return found == index.end() ? nullptr : found->second;
}

void replyWithPart(Session& session, Fields& fields, std::string_view document) {
    const std::uint64_t offset = fields.number();
    const std::uint64_t length = fields.expect(',').number();
    if (!fields.isComplete()) return session.refuseMalformed();

    const std::string_view rest = document.substr(std::min<std::uint64_t>(offset, document.size()));
    const std::string_view part = rest.substr(0, std::min<std::uint64_t>(length, maxReplyData));
    session.reply((part.size() < rest.size() ? "m" : "l") + escaped(part));
}

}  // namespace steplab::gdb
