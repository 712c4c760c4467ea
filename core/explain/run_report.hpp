#pragma once

#include <string>

#include "core/debug/machine.hpp"
#include "core/debug/run_loop.hpp"

namespace steplab {

/// Runs one instruction of the loop's machine. If it finishes, `line` gets its step, address,
/// source line and text, and what it changed.
RunStatus traceToLine(const Machine& machine, RunLoop& loop, std::string& line);

/// Says that the program has halted, with its registers and labelled cells on further lines. They
/// are all the result that a program without output has.
std::string describeHalt(const Machine& machine);

}  // namespace steplab
