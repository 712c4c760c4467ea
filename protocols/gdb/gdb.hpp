#pragma once

// This folder speaks gdb's remote serial protocol. The *client* is gdb or lldb, a *session* is one
// connection to it, the session's *target* says which machine it debugs, and the *attachment* is
// its link to that machine. gdb counts bytes where core counts cells, and sees an i386 whatever the
// ISA is: address_space.hpp, registers.hpp and executable/ translate.
//
// `Session` takes one packet at a time from its `Channel`, and calls the handler in packets/, where
// they are grouped by topic. For a memory write, `writeMemory` calls `Session::editAndReply`. For
// `continue` or a step, resume_packets.cpp starts a `ResumeRequest`, which resumes the `Debugger`.
//
// The debugger's events come back through `Attachment::notify` to the session's pending request,
// which sends the program's output and then one stop reply.

#include <memory>
#include <string>

#include "protocols/host.hpp"
#include "protocols/protocol.hpp"

namespace steplab::gdb {

/// `target remote` attaches to `machine`, which is an id, a number or a name. An empty one means
/// the caller's newest machine.
std::unique_ptr<Protocol> makeSession(Wire& wire, Host& host, std::string machine = {});

}  // namespace steplab::gdb
