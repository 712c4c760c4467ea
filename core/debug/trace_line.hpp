#pragma once

#include <string>

#include "core/debug/machine.hpp"
#include "core/debug/run_loop.hpp"

namespace steplab {

/// Runs one instruction of the loop's machine. If it finishes, `line` gets its step, address,
/// source line and text, and what it changed.
RunStatus traceToLine(const Machine& machine, RunLoop& loop, std::string& line);

}  // namespace steplab
