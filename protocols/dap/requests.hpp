#pragma once

#include <cstdint>
#include <string_view>

#include "protocols/dap/session.hpp"

namespace steplab::dap {

/// May throw `json::BadField`, but only before it has changed anything.
using Handler = Answer(Session& session, const Field& arguments);

struct RequestKind {
    enum class Needs : std::uint8_t { nothing, machine };

    std::string_view command;
    Handler* handler;
    Needs needs;
};

/// Null for a request that we do not have.
const RequestKind* findRequestKind(std::string_view command);

// lifecycle_requests.cpp
Handler onInitialize, onLaunch, onAttach, onConfigurationDone, onTerminate, onDisconnect,
    onMachines;
// restart_requests.cpp
Handler onRestart, onReload;

// breakpoint_requests.cpp
Handler onSetBreakpoints, onSetFunctionBreakpoints, onSetInstructionBreakpoints,
    onSetDataBreakpoints, onSetExceptionBreakpoints, onBreakpointLocations, onDataBreakpointInfo;

// execution_requests.cpp
Handler onContinue, onNext, onStepIn, onStepOut, onStepBack, onReverseContinue, onPause,
    onGotoTargets, onGoto, onCancel, onSeek, onRun;

// stack_requests.cpp
Handler onThreads, onStackTrace, onExceptionInfo, onSource, onLoadedSources;

// variable_requests.cpp
Handler onScopes, onVariables, onSetVariable, onSetExpression, onEdit, onWhoWrote;

// console_requests.cpp
Handler onEvaluate, onCompletions, onInput;

// memory_requests.cpp
Handler onReadMemory, onWriteMemory, onDisassemble;

// view_requests.cpp
Handler onDescribe, onState, onExport;

}  // namespace steplab::dap
