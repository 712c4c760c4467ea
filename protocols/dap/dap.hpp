#pragma once

// This folder speaks the Debug Adapter Protocol. The *client* is the editor, a *session* is one
// connection to it, and the session's *attachment* is its link to one machine.
//
// `Session` serves one request at a time. It finds the handler in the table of requests.cpp, and
// the handlers are in *_requests.cpp by topic. A handler takes the session and calls `Attachment`,
// which calls the `Debugger`: `onContinue` calls `Attachment::resume`, and `onWriteMemory` calls
// `Attachment::edit`, whose response waits until the edit is saved.
//
// The debugger's events come back to `Attachment::notify`, and `Reporter` turns them into DAP's
// events. Every message leaves through the `Outbox`.
//
// Work whose size a client chooses is counted in *rows*, each about as costly as one variable in a
// response. Up to `Worker::quickRows` are made at once, and more on the worker, from copies.

#include <memory>

#include "protocols/host.hpp"
#include "protocols/protocol.hpp"

namespace steplab::dap {

/// One conversation in the Debug Adapter Protocol.
std::unique_ptr<Protocol> makeSession(Wire& wire, Host& host, Framing framing);

}  // namespace steplab::dap
