#pragma once

#include <map>

#include "core/debug/stop_rules.hpp"
#include "protocols/gdb/address_space.hpp"
#include "protocols/gdb/agent_expression.hpp"

namespace steplab::gdb {

/// A breakpoint or watchpoint as a `Z` packet names it.
struct RequestedBreakpoint {
    /// By the packet's type number.
    enum class Kind : std::uint8_t { software, hardware, write, read, access };

    Kind kind{};
    ByteAddress address;
    std::uint32_t length{};  ///< In bytes. A breakpoint has none.

    bool isOnCode() const { return kind <= Kind::hardware; }
    auto operator<=>(const RequestedBreakpoint&) const = default;
};

/// The points that gdb has inserted, kept as rules for the debugger.
class BreakpointTable {
public:
    /// Inserting a point again replaces its conditions. It stops when any of them holds.
    Result<> insert(const Isa& isa, RequestedBreakpoint breakpoint,
                    std::vector<AgentExpression> conditions);
    void remove(RequestedBreakpoint breakpoint);

    bool hasBreakpointAt(ByteAddress address) const;
    /// The field of a stop reply that names what fired, such as `watch:208;`. It may be empty.
    std::string causeOf(const Isa& isa, const Stop& stop) const;

    StopRules& rules() { return rules_; }

private:
    StopRules rules_;
    std::map<RequestedBreakpoint, int> ids_;
    /// Of each id's rule in its list. gdb removes and inserts every point at every stop.
    std::map<int, std::size_t> positions_;
    unsigned lastId_{};
};

}  // namespace steplab::gdb
