#pragma once

#include <optional>

#include "core/text/line_map.hpp"
#include "protocols/dap/breakpoint_table.hpp"
#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

class Session;

// The objects that several responses and events share.

/// Adds `source` and `line`, where a line made the cell. With an edit, the line is of the new text.
void addLocation(Value& object, const Session& session, Address address,
                 const std::optional<LineMap>& edit = std::nullopt);

Value describeBreakpoint(const Session& session, const BreakpointStatus& status);
Value describeMachine(const MachineSummary& summary);

}  // namespace steplab::dap
