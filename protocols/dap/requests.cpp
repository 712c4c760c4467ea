#include "protocols/dap/requests.hpp"

#include <algorithm>
#include <array>

namespace steplab::dap {
namespace {

template <Goal::Kind kind>
Answer onResume(Session& session, const Field& /*arguments*/) {
    session.attachment.resume({.kind = kind});
    return {};
}

}  // namespace

const RequestKind* findRequestKind(std::string_view command) {
    using enum RequestKind::Needs;
    static constexpr auto kinds = std::to_array<RequestKind>({
        {"initialize", onInitialize, nothing},
        {"launch", onLaunch, nothing},
        {"attach", onAttach, nothing},
        {"configurationDone", onConfigurationDone, nothing},
        {"restart", onRestart, nothing},
        {"terminate", onTerminate, nothing},
        {"disconnect", onDisconnect, nothing},
        {"steplab/reload", onReload, control},
        {"steplab/machines", onMachines, nothing},

        {"setBreakpoints", onSetBreakpoints, nothing},
        {"setFunctionBreakpoints", onSetFunctionBreakpoints, nothing},
        {"setInstructionBreakpoints", onSetInstructionBreakpoints, nothing},
        {"setDataBreakpoints", onSetDataBreakpoints, nothing},
        {"setExceptionBreakpoints", onSetExceptionBreakpoints, nothing},
        {"breakpointLocations", onBreakpointLocations, nothing},
        {"dataBreakpointInfo", onDataBreakpointInfo, machine},

        {"continue", onContinue, control},
        {"next", onResume<Goal::Kind::stepOver>, control},
        {"stepIn", onStepIn, control},
        {"stepInTargets", onStepInTargets, control},
        {"stepOut", onResume<Goal::Kind::stepOut>, control},
        {"stepBack", onStepBack, control},
        {"reverseContinue", onResume<Goal::Kind::runBack>, control},
        {"pause", onPause, control},
        {"gotoTargets", onGotoTargets, control},
        {"goto", onGoto, control},
        {"cancel", onCancel, nothing},
        {"steplab/run", onRun, control},
        {"steplab/seek", onSeek, control},

        {"threads", onThreads, nothing},
        {"stackTrace", onStackTrace, machine},
        {"exceptionInfo", onExceptionInfo, machine},
        {"source", onSource, machine},
        {"loadedSources", onLoadedSources, nothing},

        {"scopes", onScopes, machine},
        {"variables", onVariables, machine},
        {"setVariable", onSetVariable, control},
        {"setExpression", onSetExpression, control},
        {"steplab/edit", onEdit, control},

        {"steplab/whoWrote", onWhoWrote, control},
        {"steplab/why", onWhy, control},
        {"steplab/writes", onWrites, control},
        {"steplab/visits", onVisits, control},
        {"steplab/profile", onProfile, control},
        {"steplab/landmarks", onLandmarks, control},
        {"steplab/trace", onTrace, control},
        {"steplab/cancel", onCancelQuestion, machine},

        {"evaluate", onEvaluate, machine},
        {"completions", onCompletions, machine},
        {"steplab/input", onInput, control},

        {"readMemory", onReadMemory, machine},
        {"writeMemory", onWriteMemory, control},
        {"disassemble", onDisassemble, machine},

        {"steplab/describe", onDescribe, machine},
        {"steplab/state", onState, machine},
        {"steplab/export", onExport, control},
    });
    const auto kind = std::ranges::find(kinds, command, &RequestKind::command);
    return kind == kinds.end() ? nullptr : &*kind;
}

}  // namespace steplab::dap
