#pragma once

#include <map>

#include "core/debug/stop_rules.hpp"
#include "protocols/gdb/address_space.hpp"
#include "protocols/gdb/agent_expression.hpp"
#include "protocols/gdb/stand_ins.hpp"

namespace steplab::gdb {

/// A `Z` packet requests a breakpoint or a watchpoint with these fields.
struct RequestedBreakpoint {
    /// The values are the packet's type numbers.
    enum class Kind : std::uint8_t { software, hardware, write, read, access };

    Kind kind{};
    ByteAddress address;
    /// It counts the watched bytes, and is zero for a breakpoint on code.
    std::uint32_t length{};

    bool isOnCode() const { return kind <= Kind::hardware; }
    auto operator<=>(const RequestedBreakpoint&) const = default;
};

/// The table keeps gdb's breakpoints and watchpoints as rules for the debugger.
class BreakpointTable {
public:
    /// Inserting a breakpoint again replaces its conditions. It fires when any of them holds.
    Result<> insert(const Isa& isa, RequestedBreakpoint breakpoint,
                    std::vector<AgentExpression> conditions);
    Result<> insert(RequestedBreakpoint breakpoint, StandIn standIn);
    void remove(RequestedBreakpoint breakpoint);

    bool hasBreakpointAt(ByteAddress address) const;
    /// Returns the field of a stop reply that names what fired, such as `watch:208;`, if any.
    std::string causeOf(const Isa& isa, const Stop& stop) const;
    /// Returns null unless the stop is only for a breakpoint with a stand-in.
    const StandIn* standInOf(const Stop& stop) const;

    /// Estimates the memory that the table holds.
    std::size_t footprint() const;
    StopRules& rules() { return rules_; }

private:
    /// Replaces any earlier breakpoint of the kind, and gives the id of its rule.
    Result<int> admit(RequestedBreakpoint breakpoint);

    StopRules rules_;
    std::map<int, StandIn> standIns_;  ///< The key is the rule's id.
    std::map<RequestedBreakpoint, int> ids_;
    /// This maps an id to its rule's index, which keeps removal quick: gdb removes and inserts
    /// every breakpoint at every stop.
    std::map<int, std::size_t> positions_;
    std::size_t terms_{};  ///< This is the sum over all triggers.
    unsigned lastId_{};
};

}  // namespace steplab::gdb
