#pragma once

#include "core/assembler/assembler.hpp"

namespace steplab {

/// Whether a text shows that it is a program by something that no notes or list of numbers have.
/// Detection takes the best fit of any text, which is right only once a user has asked to run it.
bool isEvidentlyProgram(const Assembly& assembly);

}  // namespace steplab
