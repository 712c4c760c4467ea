#include <functional>
#include <utility>

#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/paths.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

/// Logs in with the request's token, if it has one, and then calls `next`.
Answer afterLogin(Session& session, const Field& arguments,
                  std::function<void(Reply<Value>)> next) {
    std::string token = arguments["token"].stringOr("");
    Reply<Value> reply = session.answerLater();
    if (token.empty()) {
        next(std::move(reply));
        return {};
    }
    // A machine that was opened with the old rights must not stay open under the new ones.
    session.attachment.detach();
    session.host.login(std::move(token), [next, reply](const Result<>& login) {
        if (!login) return reply(fail(login.error()));
        next(reply);
    });
    return {};
}

/// Returns the callback for the host's `launch` or `open`.
Reply<std::unique_ptr<Lease>> attachAndAnswer(Attachment& attachment, StopOptions stopOptions,
                                              std::string path, Reply<Value> reply) {
    return [=, &attachment](Result<std::unique_ptr<Lease>> lease) {
        if (!lease) return reply(fail(lease.error()));
        const Value machine = describeMachine((*lease)->summary());
        attachment.attach(std::move(*lease), stopOptions, path);
        reply(Value{{"machine", machine}});
    };
}

Value capabilities() {
    Value body;
    for (const char* name : {
             "supportsBreakpointLocationsRequest",
             "supportsCancelRequest",
             "supportsClipboardContext",
             "supportsCompletionsRequest",
             "supportsConditionalBreakpoints",
             "supportsConfigurationDoneRequest",
             "supportsDataBreakpointBytes",
             "supportsDataBreakpoints",
             "supportsDelayedStackTraceLoading",
             "supportsDisassembleRequest",
             "supportsEvaluateForHovers",
             "supportsExceptionInfoRequest",
             "supportsFunctionBreakpoints",
             "supportsGotoTargetsRequest",
             "supportsHitConditionalBreakpoints",
             "supportsInstructionBreakpoints",
             "supportsLoadedSourcesRequest",
             "supportsLogPoints",
             "supportsReadMemoryRequest",
             "supportsRestartRequest",
             "supportsSetExpression",
             "supportsSetVariable",
             "supportsStepBack",
             "supportsSteppingGranularity",
             "supportsTerminateRequest",
             "supportsValueFormattingOptions",
             "supportsWriteMemoryRequest",
             "supportTerminateDebuggee",  // The specification spells it so.
         }) {
        body[name] = true;
    }
    body["completionTriggerCharacters"] = Value::array({"$"});
    for (const HazardDescription& hazard : allHazards) {
        body["exceptionBreakpointFilters"].push_back(
            {{"filter", hazard.id}, {"label", hazard.title}, {"default", hazard.isDefault}});
    }
    return body;
}

}  // namespace

void launchMachine(Session& session, const LaunchOptions& options, const Reply<Value>& reply) {
    session.loader.load(options, [=, &session](Result<LoadedProgram> loaded) {
        if (!loaded) return reply(fail(loaded.error()));
        session.attachment.detach();
        session.lastLaunch = options;
        session.host.launch(
            options.machine, std::move(loaded->machine),
            attachAndAnswer(session.attachment, loaded->stopOptions, loaded->path, reply));
    });
}

Answer onInitialize(Session& session, const Field& arguments) {
    session.client = ClientInfo::read(arguments);
    session.attachment.isConfigured = false;
    session.outbox.event("initialized");
    return capabilities();
}

Answer onLaunch(Session& session, const Field& arguments) {
    session.outbox.request().showsFailure = true;
    Result<LaunchOptions> options = LaunchOptions::read(arguments);
    if (!options) return fail(options.error());
    return afterLogin(session, arguments,
                      [&session, options = std::move(*options)](Reply<Value> reply) {
                          launchMachine(session, options, reply);
                      });
}

Answer onAttach(Session& session, const Field& arguments) {
    session.outbox.request().showsFailure = true;
    const Field name = arguments["machine"];
    const std::string machine =
        name && name.value().is_number() ? std::to_string(name.integer()) : readPath(name);
    const std::string path = readPath(arguments["program"]);
    return afterLogin(session, arguments, [=, &session](Reply<Value> reply) {
        session.attachment.detach();
        session.lastLaunch.reset();
        session.host.open(machine, attachAndAnswer(session.attachment, {}, path, std::move(reply)));
    });
}

Answer onConfigurationDone(Session& session, const Field& /*arguments*/) {
    session.attachment.isConfigured = true;
    session.attachment.begin();
    return {};
}

Answer onTerminate(Session& session, const Field& arguments) {
    // A client that is about to launch again needs no kill: in a lab that would cost the history.
    if (!session.attachment.isAttached() || arguments["restart"].booleanOr(false)) {
        session.attachment.end();
        return {};
    }
    session.outbox.request().showsFailure = true;
    return session.attachment.kill().map([] { return Value{}; });
}

Answer onDisconnect(Session& session, const Field& arguments) {
    Attachment& attachment = session.attachment;
    const bool kills =
        arguments["terminateDebuggee"].booleanOr(false) && !arguments["restart"].booleanOr(false);
    session.closeAfterAnswer();
    if (kills && attachment.isAttached() && attachment.lease().isOwner()) {
        return attachment.kill().map([] { return Value{}; });
    }
    attachment.detach();
    return {};
}

Answer onMachines(Session& session, const Field& arguments) {
    const auto list = [&session](Reply<Value> reply) {
        session.host.list([reply](const Result<std::vector<MachineSummary>>& summaries) {
            if (!summaries) return reply(fail(summaries.error()));
            Value machines = Value::array();
            for (const MachineSummary& summary : *summaries)
                machines.push_back(describeMachine(summary));
            reply(Value{{"machines", std::move(machines)}});
        });
    };
    if (!session.attachment.isAttached()) return afterLogin(session, arguments, list);
    list(session.answerLater());
    return {};
}

}  // namespace steplab::dap
