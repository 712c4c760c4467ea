#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/expression/expression.hpp"
#include "core/text/line_map.hpp"
#include "protocols/dap/breakpoint_table.hpp"
#include "protocols/dap/client_info.hpp"
#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

// These functions make the objects that several responses and events share.

/// Adds `source` and `line` if a source line made the cell. Given an edit of the program's own
/// file, a line there is counted in the edited text.
void addLocation(Value& object, const ProgramSource& source, const ClientInfo& client,
                 Address address, const std::optional<LineMap>& edit = std::nullopt);

/// A null `source` means that there is no program yet, so the breakpoint is pending.
Value describeBreakpoint(const BreakpointStatus& status, const ProgramSource* source,
                         const ClientInfo& client);
Value describeMachine(const MachineSummary& summary);

/// The `stopped` event describes a stop with these fields.
struct StopText {
    std::string_view reason;
    std::string_view description;  ///< Editors show it above the call stack.
    std::string text;              ///< It explains the stop, where there is more to say.
};

StopText describeStop(const Stop& stop, const Program& program);

/// An editor ends the lines of its debug console itself.
std::string withoutLastNewline(std::string lines);
/// Gives the body of a response to `evaluate` that is only text.
Value consoleResult(std::string lines);

/// A client chooses how the values in each response are shown.
struct ValueFormat {
    bool isHex{};
    bool hasType{};

    static ValueFormat read(const ClientInfo& client, const Field& arguments);
};

/// Returns the fields that variables and evaluations share: the text under `key`, the type, the
/// children and the address.
Value describeValue(const Machine& machine, const Evaluation& value, ValueFormat format,
                    const char* key);

}  // namespace steplab::dap
