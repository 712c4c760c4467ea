#pragma once

// This folder runs an ISA from its transfers alone. When an instruction is first reached, `fold`
// fills in its operands and folds its constants, which leaves a `Dataflow`. `schedule` turns that
// into a *routine*, a short list of simple operations. `runRoutines` interprets those.
//
// A routine does only what is common. Before it changes anything, its *guards* look for what is
// rare, such as a fault, input or a watched cell, and then leave the instruction to `execute`.

#include <memory>

#include "core/engine/engine.hpp"
#include "core/isa/isa.hpp"

namespace steplab {

/// The ISA must outlive the engine, and a state must run on no other ISA's. A `compiled` engine
/// may do the routines' work, and leave interrupts and unusual instructions to this one.
std::shared_ptr<const Engine> makeDescribedEngine(const Isa& isa,
                                                  std::shared_ptr<const Engine> compiled = nullptr);

}  // namespace steplab
