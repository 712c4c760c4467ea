#pragma once

#include <string>

#include "protocols/gdb/session.hpp"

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
    std::string words;
    std::string packet;
};

/// The id of the machine's one thread.
std::string threadId(const Session& session);

/// Says where the machine is. It brings the two registers that gdb always wants next.
std::string stopReply(const Session& session, Signal signal, std::string_view cause = {});

/// For a stop in a run that gdb began.
StopReport reportStop(const Session& session, const Stop& stop);
/// For a machine that other clients have moved, which must stand still by now.
StopReport reportMove(Session& session, const Attachment::News& news);
/// For a program that gdb has reloaded, but whose symbols it has not read.
StopReport reportReload(Session& session);

/// For a machine that is gone.
StopReport reportLoss(const Session& session);

}  // namespace steplab::gdb
