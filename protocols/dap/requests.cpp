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
        {"steplab/reload", onReload, machine},
        {"steplab/machines", onMachines, nothing},

        {"setBreakpoints", onSetBreakpoints, nothing},
        {"setFunctionBreakpoints", onSetFunctionBreakpoints, nothing},
        {"setInstructionBreakpoints", onSetInstructionBreakpoints, nothing},
        {"setDataBreakpoints", onSetDataBreakpoints, nothing},
        {"setExceptionBreakpoints", onSetExceptionBreakpoints, nothing},
        {"breakpointLocations", onBreakpointLocations, nothing},
        {"dataBreakpointInfo", onDataBreakpointInfo, machine},

        {"continue", onContinue, machine},
        {"next", onResume<Goal::Kind::stepOver>, machine},
        {"stepIn", onStepIn, machine},
        {"stepInTargets", onStepInTargets, machine},
        {"stepOut", onResume<Goal::Kind::stepOut>, machine},
        {"stepBack", onStepBack, machine},
        {"reverseContinue", onResume<Goal::Kind::runBack>, machine},
        {"pause", onPause, machine},
        {"gotoTargets", onGotoTargets, machine},
        {"goto", onGoto, machine},
        {"cancel", onCancel, nothing},
        {"steplab/run", onRun, machine},
        {"steplab/seek", onSeek, machine},

        {"threads", onThreads, nothing},
        {"stackTrace", onStackTrace, machine},
        {"exceptionInfo", onExceptionInfo, machine},
        {"source", onSource, machine},
        {"loadedSources", onLoadedSources, nothing},

        {"scopes", onScopes, machine},
        {"variables", onVariables, machine},
        {"setVariable", onSetVariable, machine},
        {"setExpression", onSetExpression, machine},
        {"steplab/edit", onEdit, machine},

        {"steplab/whoWrote", onWhoWrote, machine},
        {"steplab/why", onWhy, machine},
        {"steplab/writes", onWrites, machine},
        {"steplab/visits", onVisits, machine},
        {"steplab/profile", onProfile, machine},
        {"steplab/landmarks", onLandmarks, machine},
        {"steplab/trace", onTrace, machine},
        {"steplab/cancel", onCancelQuestion, machine},

        {"evaluate", onEvaluate, machine},
        {"completions", onCompletions, machine},
        {"steplab/input", onInput, machine},

        {"readMemory", onReadMemory, machine},
        {"writeMemory", onWriteMemory, machine},
        {"disassemble", onDisassemble, machine},

        {"steplab/describe", onDescribe, machine},
        {"steplab/state", onState, machine},
        {"steplab/export", onExport, machine},
    });
    const auto kind = std::ranges::find(kinds, command, &RequestKind::command);
    return kind == kinds.end() ? nullptr : &*kind;
}

}  // namespace steplab::dap
