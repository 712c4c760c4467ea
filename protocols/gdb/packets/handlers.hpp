#pragma once

#include <span>
#include <string_view>

#include "protocols/gdb/fields.hpp"
#include "protocols/gdb/session.hpp"

namespace steplab::gdb {

/// The first packet that has a use for a machine attaches to the connection's own.
enum class Needs : std::uint8_t { nothing, machineIfAny, machine };

/// Handles the packets of one name. It gets what follows the name, and must bring about one reply.
struct Handler {
    std::string_view name;
    Needs needs{};
    void (*handle)(Session& session, Fields& fields){};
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

/// Null for a packet that we do not know.
const Handler* findHandler(std::string_view packet);

/// Answers `OFFSET,LENGTH`, the end of a `qXfer` packet, with that part of a document.
void replyWithPart(Session& session, Fields& fields, std::string_view document);

}  // namespace steplab::gdb
