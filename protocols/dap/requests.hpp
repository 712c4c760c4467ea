#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "core/debug/reload.hpp"
#include "protocols/dap/session.hpp"

namespace steplab::dap {

/// A handler may throw `json::BadField`, but only before it has changed anything.
using Handler = Answer(Session& session, const Field& arguments);

struct RequestKind {
    /// A follower of a presentation has a `machine`, but no `control` of it. That includes
    /// questions, whose replays would take the presenter's time.
    enum class Needs : std::uint8_t { nothing, machine, control };

    std::string_view command;
    Handler* handler;
    Needs needs;
};

/// Returns null for an unknown request.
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
Handler onContinue, onStepIn, onStepInTargets, onStepBack, onPause, onGotoTargets, onGoto, onCancel,
    onSeek, onRun;

// stack_requests.cpp
Handler onThreads, onStackTrace, onExceptionInfo, onSource, onLoadedSources;

// variable_requests.cpp
Handler onScopes, onVariables, onSetVariable, onSetExpression, onEdit;

// question_requests.cpp
Handler onWhoWrote, onWhy, onWrites, onVisits, onProfile, onLandmarks, onTrace, onCancelQuestion;

// console_requests.cpp
Handler onEvaluate, onCompletions, onInput;

// memory_requests.cpp
Handler onReadMemory, onWriteMemory, onDisassemble;

// view_requests.cpp
Handler onDescribe, onState, onExport;

// Several handlers share these parts.

/// A custom request gives a place as `{"register": "ac"}`, as `{"address": 260}` or as text.
Result<Place> readPlace(const Program& program, const Field& place);

/// Loads the program, and attaches to a machine for it in place of any that the session has.
void launchMachine(Session& session, const LaunchOptions& options, const Reply<Value>& reply);

/// Sets `Session::requestedLaunch` if the request's `arguments` are a launch configuration, and
/// goes on with `then`.
Answer withConfiguration(Session& session, const std::function<Answer()>& then);

/// Answers with what `describe` makes of the machines that the client may reach.
Answer answerWithMachines(Session& session,
                          std::function<Value(std::span<const MachineSummary>)> describe);

/// Reads the program again, and answers with `describe`'s body once the machine has it. Text that
/// does not assemble leaves the session as it was.
Answer reloadProgram(Session& session, bool stopOnEntry, Value (*describe)(const Reloaded&));

}  // namespace steplab::dap
