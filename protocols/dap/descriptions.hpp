#pragma once

#include <optional>

#include "core/text/line_map.hpp"
#include "protocols/dap/breakpoint_table.hpp"
#include "protocols/dap/client_info.hpp"
#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

// The objects that several responses and events share.

/// Adds `source` and `line`, where a line made the cell. With an edit, the line is of the new text.
void addLocation(Value& object, const ProgramSource& source, const ClientInfo& client,
                 Address address, const std::optional<LineMap>& edit = std::nullopt);

/// A null `source` means that there is no program yet, so the breakpoint is pending.
Value describeBreakpoint(const BreakpointStatus& status, const ProgramSource* source,
                         const ClientInfo& client);
Value describeMachine(const MachineSummary& summary);

/// A stop as the `stopped` event tells it.
struct StopText {
    std::string_view reason;
    std::string_view description;  ///< A few words for the call stack's heading.
    std::string text;              ///< The explanation, where there is more to say.
};

StopText describeStop(const Stop& stop, const Program& program);

}  // namespace steplab::dap
