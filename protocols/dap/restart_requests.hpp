#pragma once

#include "core/debug/reload.hpp"
#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

class Session;

/// Notes the launch configuration that a request may bring, for the restart or reload that it
/// makes.
Result<> readConfiguration(Session& session, const Field& configuration);

/// Reads the program again, and answers with `describe`'s body once the machine has it. Text that
/// does not assemble leaves the session as it was.
Answer reloadProgram(Session& session, bool stopOnEntry, Value (*describe)(const Reloaded&));

}  // namespace steplab::dap
