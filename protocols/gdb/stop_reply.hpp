#pragma once

#include <string>

#include "protocols/gdb/attachment.hpp"

namespace steplab::gdb {

/// In gdb's own numbering. After `none` it says "Program stopped." and goes no further.
enum class Signal : std::uint8_t {
    none = 0,
    interrupt = 2,
    illegalInstruction = 4,
    trap = 5,
    arithmetic = 8,
};

/// A stop, as the text to print and the packet that follows it.
struct StopReport {
    std::string message;
    std::string packet;
};

/// The id of the machine's one thread.
std::string threadId(const Attachment& attachment, const ClientInfo& client);

/// Says where the machine is. It brings the two registers that gdb always wants next.
std::string stopReply(const Attachment& attachment, const ClientInfo& client, Signal signal,
                      std::string_view cause = {});

/// For a stop in a run that gdb began.
StopReport reportStop(const Attachment& attachment, const ClientInfo& client, const Stop& stop);

}  // namespace steplab::gdb
