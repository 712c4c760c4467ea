#pragma once

// gdb has no notion of a trap or an interrupt, so two kinds of address in the middle of a cell
// stand in for them. docs/gdb-internals.md explains what gdb does with each.

#include <optional>

#include "core/assembler/program.hpp"
#include "protocols/gdb/address_space.hpp"

namespace steplab::gdb {

/// A function of the operating system seems to begin a byte early, where there is no line. gdb
/// steps over such a function, but still shows its source to someone who is inside.
ByteAddress functionStart(const Program& program, Address entry);

/// gdb's breakpoint at such an address really waits for this instruction, at this depth of calls.
struct StandIn {
    ByteAddress address;
    Address instruction;
    std::uint64_t depth{};
    /// gdb is going back to a function's start, and will then step back once more to the call.
    bool skipsStepBack{};
};

/// An address stands for something only while the call that it belongs to is open.
std::optional<StandIn> findStandIn(const Program& program, const State& state, ByteAddress address);

}  // namespace steplab::gdb
