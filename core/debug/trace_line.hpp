#pragma once

#include <string>

#include "core/debug/machine.hpp"

namespace steplab {

/// Runs one instruction, as `Machine::trace` does. If it finishes, `line` gets its step, address,
/// source line and text, and what it changed.
Outcome traceToLine(Machine& machine, RunBuffers& buffers, std::string& line);

}  // namespace steplab
