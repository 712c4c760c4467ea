#pragma once

#include <string>

#include "core/debug/machine.hpp"

namespace steplab {

/// Says that the program has halted, with its registers and labelled cells on further lines. They
/// are all the result that a program without output has.
std::string describeHalt(const Machine& machine);

}  // namespace steplab
