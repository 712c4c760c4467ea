#pragma once

#include "core/debug/reload.hpp"
#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

class Session;

/// Takes the launch configuration that a request may bring as what the next restart or reload runs.
Result<> adoptConfiguration(Session& session, const Field& configuration);

/// Both read the program again, and answer once the machine has it. Text that does not assemble
/// leaves the machine as it was. `describe` makes the body of a reload's answer.
Answer restartProgram(Session& session);
Answer reloadProgram(Session& session, bool stopOnEntry, Value (*describe)(const Reloaded&));

}  // namespace steplab::dap
