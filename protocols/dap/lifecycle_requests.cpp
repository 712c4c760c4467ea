#include <fmt/ranges.h>

#include <functional>
#include <set>
#include <utility>

#include "core/isa/registry.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/json/load_sources.hpp"
#include "protocols/paths.hpp"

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

/// Gives the body of the response to `launch` or `attach`.
Value attachTo(Attachment& attachment, std::unique_ptr<Lease> lease, StopOptions stopOptions,
               const ClientPaths& paths) {
    Value body{{"machine", describeMachine(lease->summary())}};
    if (lease->isReadOnly()) body["readOnly"] = true;
    attachment.attach(std::move(lease), stopOptions, paths);
    return body;
}

/// Editors read the filters once, before there is a program. So the label of a hazard that only
/// some ISAs have names them.
std::string filterLabel(const HazardDescription& hazard) {
    std::set<std::string_view> families;
    bool isEverywhere = true;
    for (const Isa& isa : allIsas()) {
        if (canHappen(hazard.hazard, isa)) {
            families.insert(isa.family);
        } else {
            isEverywhere = false;
        }
    }
    if (isEverywhere || families.empty()) return std::string{hazard.title};
    return fmt::format("{} ({} only)", hazard.title, fmt::join(families, ", "));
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
             "supportsStepInTargetsRequest",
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
            {{"filter", hazard.id}, {"label", filterLabel(hazard)}, {"default", hazard.isDefault}});
    }
    return body;
}

}  // namespace

void launchMachine(Session& session, const LaunchOptions& options, const Reply<Value>& reply) {
    session.loader.load(options, [=, &session](Result<LoadedProgram> loaded) {
        if (!loaded) return reply(fail(loaded.error()));
        session.attachment.detach();
        session.setLastLaunch(options);
        session.host.launch(options.machine, std::move(loaded->machine),
                            [&session, stopOptions = loaded->stopOptions, paths = loaded->paths,
                             reply](Result<std::unique_ptr<Lease>> lease) {
                                if (!lease) return reply(fail(lease.error()));
                                Value body = attachTo(session.attachment, std::move(*lease),
                                                      stopOptions, paths);
                                session.attachment.answerWhenSaved();
                                session.outbox.request().detachesOnFailure = true;
                                reply(std::move(body));
                            });
    });
}

Answer answerWithMachines(Session& session,
                          std::function<Value(std::span<const MachineSummary>)> describe) {
    session.host.list([&session, describe = std::move(describe),
                       reply = session.answerLater()](Result<std::vector<MachineSummary>> listed) {
        if (!listed) return reply(fail(listed.error()));
        const std::size_t rows = listed->size() * console::rowsPerMachine;
        session.answerWith(
            rows, [describe, machines = std::move(*listed)] { return describe(machines); });
    });
    return {};
}

Answer onInitialize(Session& session, const Field& arguments) {
    session.client = ClientInfo::read(arguments);
    session.attachment.isConfigured = false;
    session.outbox.event("initialized");
    return capabilities();
}

Answer onLaunch(Session& session, const Field& /*arguments*/) {
    session.outbox.request().showsFailure = true;
    return session.readArguments(&LaunchOptions::read, [&session](LaunchOptions options) {
        return session.setRequestedLaunch(std::move(options)).and_then([&] {
            return afterLogin(session, session.arguments(), [&session](const Reply<Value>& reply) {
                launchMachine(session, *session.requestedLaunch(), reply);
            });
        });
    });
}

Answer onAttach(Session& session, const Field& arguments) {
    session.outbox.request().showsFailure = true;
    const Field name = arguments["machine"];
    const std::string machine =
        name && name.value().is_number() ? std::to_string(name.integer()) : readPath(name);
    const bool follows = arguments["follow"].booleanOr(false);
    ClientPaths paths{readPath(arguments["program"]), {}};
    for (const Field& path : json::fileElements(arguments["load"]))
        paths.loaded.push_back(readPath(path));
    return afterLogin(session, arguments, [=, &session](Reply<Value> reply) {
        session.attachment.detach();
        session.setLastLaunch(std::nullopt);
        // Attaching changes nothing that is stored, so it works while the store is down.
        const auto attach = [&session, paths, reply](Result<std::unique_ptr<Lease>> lease) {
            if (!lease) return reply(fail(lease.error()));
            reply(attachTo(session.attachment, std::move(*lease), {}, paths));
        };
        follows ? session.host.follow(attach) : session.host.open(machine, attach);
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
    const auto list = [&session](const Reply<Value>& /*reply*/) {
        answerWithMachines(session, [](std::span<const MachineSummary> summaries) {
            Value machines = Value::array();
            for (const MachineSummary& summary : summaries)
                machines.push_back(describeMachine(summary));
            return Value{{"machines", std::move(machines)}};
        });
    };
    if (!session.attachment.isAttached()) return afterLogin(session, arguments, list);
    list(session.answerLater());
    return {};
}

}  // namespace steplab::dap
