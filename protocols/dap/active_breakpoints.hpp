#pragma once

#include <memory>

#include "protocols/dap/breakpoint_table.hpp"
#include "protocols/worker.hpp"

namespace steplab::dap {

/// A changed table with all that follows from it. The worker may have made it.
struct BreakpointUpdate {
    BreakpointUpdate(BreakpointTable changed, json::Value descriptions);

    std::shared_ptr<const BreakpointTable> table;
    StopRules rules;
    json::Value described;  ///< This array tells the client of the breakpoints that have changed.
};

/// These are the breakpoints that are in force: a table that never changes, and the rules in which
/// the debugger counts their hits.
class ActiveBreakpoints {
public:
    enum class Hits : std::uint8_t { keep, reset };

    explicit ActiveBreakpoints(Worker& worker) : worker_{worker} {}

    const std::shared_ptr<const BreakpointTable>& table() const { return table_; }
    StopRules& rules() { return rules_; }

    /// Returns the update's descriptions. The hazards stay as they are.
    json::Value install(BreakpointUpdate update, Hits hits);

private:
    Worker& worker_;
    std::shared_ptr<const BreakpointTable> table_ = std::make_shared<const BreakpointTable>();
    StopRules rules_;
};

}  // namespace steplab::dap
