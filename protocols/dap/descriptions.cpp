#include "protocols/dap/descriptions.hpp"

#include <algorithm>

#include "core/isa/values.hpp"
#include "protocols/dap/session.hpp"

namespace steplab::dap {

void addLocation(Value& object, const Session& session, Address address,
                 const std::optional<LineMap>& edit) {
    const ProgramSource& source = session.attachment.source;
    if (const LineSpan* span = source.program().lineAt(address)) {
        object["source"] = source.description();
        const int line = edit ? std::min(edit->follow(span->line), edit->lastLine()) : span->line;
        object["line"] = session.peer.toClientLine(line);
    }
}

Value describeBreakpoint(const Session& session, const BreakpointStatus& status) {
    Value breakpoint{{"verified", status.problem.empty()}};
    if (status.id != 0) breakpoint["id"] = status.id;
    if (status.line != 0) breakpoint["line"] = session.peer.toClientLine(status.line);
    if (!status.problem.empty()) {
        breakpoint["message"] = status.problem;
        breakpoint["reason"] = session.attachment.isJoined() ? "failed" : "pending";
    }
    if (status.address) {
        const Isa& isa = *session.attachment.source.program().isa;
        breakpoint["instructionReference"] = formatAddress(isa, *status.address);
        if (!status.isOnLine) addLocation(breakpoint, session, *status.address);
    }
    return breakpoint;
}

Value describeMachine(const MachineSummary& summary) {
    return {{"id", summary.id},   {"name", summary.name},   {"owner", summary.owner},
            {"isa", summary.isa}, {"state", summary.state}, {"steps", summary.steps.value}};
}

}  // namespace steplab::dap
