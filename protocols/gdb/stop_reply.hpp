#pragma once

#include <string>

#include "protocols/gdb/attachment.hpp"

namespace steplab::gdb {

/// These are gdb's own numbers. After `none` it says "Program stopped." and goes no further.
enum class Signal : std::uint8_t {
    none = 0,
    interrupt = 2,
    illegalInstruction = 4,
    trap = 5,
    arithmetic = 8,
};

/// A stop is reported by printing the message and then sending the packet.
struct StopReport {
    std::string message;
    std::string packet;
};

/// A machine has one thread.
std::string threadId(const Attachment& attachment, const ClientInfo& client);

/// Returns the packet that says where the machine stopped. It includes the two registers that gdb
/// always wants next. At a stand-in, they are what gdb expects there.
std::string stopReply(const Attachment& attachment, const ClientInfo& client, Signal signal,
                      std::string_view cause = {}, const StandIn* standIn = nullptr);

/// Names the user's own line, also while the operating system runs.
std::string userLocation(const Machine& machine);

/// Reports a stop in a run that gdb began.
StopReport reportStop(Attachment& attachment, const ClientInfo& client, const Stop& stop);

}  // namespace steplab::gdb
