#pragma once

#include <string>

#include "core/debug/machine.hpp"

// Reload runs edited text in place of a machine's program. A protocol loads the text as for a
// launch, and leaves the session alone if that fails. It then puts the machine from `reload` in
// its debugger, moves its breakpoints by a `LineMap`, and resumes with `Goal::Kind::start`.
namespace steplab {

struct Reloaded {
    Machine machine;
    std::string message;  ///< It tells the user what was loaded and which input is given again.
    bool repeatsInput{};
};

/// Gives `fresh` the input that was typed into `old`, unless the two read their input differently
/// or were launched with different input.
Reloaded reload(const Machine& old, Machine fresh);

/// The warning for a user who goes on with a program whose file has been edited.
std::string describeStaleProgram(const SourceFile& edited);

}  // namespace steplab
