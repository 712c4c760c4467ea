#pragma once

#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

class Session;

/// Takes the launch configuration that a request may bring as what the next restart or reload runs.
Result<> adoptConfiguration(Session& session, const Field& configuration);

/// Both read the program again, and answer once the machine has it. Text that does not assemble
/// leaves the machine as it was.
Answer restartProgram(Session& session);
/// The body of the answer is `body` with the reload's `message` and `repeatsInput`.
Answer reloadProgram(Session& session, bool stopOnEntry, Value body = Value::object());

}  // namespace steplab::dap
