#pragma once

// A *handler* answers the packets of one name. Each file here holds the handlers of one topic and
// ends with their table. `Session::dispatch` finds a handler through `findHandler`.

#include <span>
#include <string_view>

#include "protocols/gdb/fields.hpp"
#include "protocols/gdb/session.hpp"

namespace steplab::gdb {

/// The first packet that can use a machine attaches the session to its initial machine.
enum class Needs : std::uint8_t { nothing, machineIfAny, machine };

/// `handle` gets what follows the packet's name, and must cause exactly one reply.
struct Handler {
    std::string_view name;
    Needs needs{};
    void (*handle)(Session& session, Fields& fields){};
    std::string_view fixedReply;  ///< This is the answer to a packet that has no `handle`.
};

std::span<const Handler> breakpointPackets();
std::span<const Handler> filePackets();
std::span<const Handler> memoryPackets();
std::span<const Handler> monitorPackets();
std::span<const Handler> pluginPackets();
std::span<const Handler> processPackets();
std::span<const Handler> queryPackets();
std::span<const Handler> registerPackets();
std::span<const Handler> resumePackets();

/// Returns null for an unknown packet.
const Handler* findHandler(std::string_view packet);

/// Answers `OFFSET,LENGTH`, the end of a `qXfer` packet, with that part of a document.
void replyWithPart(Session& session, Fields& fields, std::string_view document);

}  // namespace steplab::gdb
