#include <functional>
#include <utility>

#include "protocols/dap/capabilities.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/joining.hpp"
#include "protocols/dap/paths.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

using LateAnswer = Reply<Value>;

/// Goes on with the rights of the request's token, if it has one.
Answer afterLogin(Session& session, const Field& arguments, std::function<void(LateAnswer)> next) {
    std::string token = arguments["token"].stringOr("");
    LateAnswer reply = session.answerLater();
    if (token.empty()) {
        next(std::move(reply));
        return {};
    }
    // What was opened with other rights must not outlast them.
    session.attachment.leave();
    session.host.login(std::move(token), [next, reply](const Result<>& login) {
        if (!login) return reply(fail(login.error()));
        next(reply);
    });
    return {};
}

}  // namespace

Answer onInitialize(Session& session, const Field& arguments) {
    session.peer = Peer::read(arguments);
    session.isConfigured = false;
    session.outbox.event("initialized");
    return capabilities();
}

Answer onLaunch(Session& session, const Field& arguments) {
    session.request().showsFailure = true;
    Result<LaunchOptions> options = LaunchOptions::read(arguments);
    if (!options) return fail(options.error());
    return afterLogin(session, arguments,
                      [&session, options = std::move(*options)](LateAnswer reply) {
                          launchMachine(session, options, reply);
                      });
}

Answer onAttach(Session& session, const Field& arguments) {
    session.request().showsFailure = true;
    const Field name = arguments["machine"];
    const std::string machine =
        name && name.value().is_number() ? std::to_string(name.integer()) : readPath(name);
    const std::string path = readPath(arguments["program"]);
    return afterLogin(session, arguments, [=, &session](LateAnswer reply) {
        session.attachment.leave();
        session.launched.reset();
        session.host.open(machine, joinAndAnswer(session, {}, path, std::move(reply)));
    });
}

Answer onConfigurationDone(Session& session, const Field& /*arguments*/) {
    session.isConfigured = true;
    session.attachment.begin();
    return {};
}

Answer onTerminate(Session& session, const Field& arguments) {
    // A client that is about to launch again needs no kill: in a lab that would cost the history.
    if (!session.attachment.isJoined() || arguments["restart"].booleanOr(false)) {
        session.attachment.end();
        return {};
    }
    session.request().showsFailure = true;
    return session.attachment.kill().map([] { return Value{}; });
}

Answer onDisconnect(Session& session, const Field& arguments) {
    Attachment& attachment = session.attachment;
    const bool kills =
        arguments["terminateDebuggee"].booleanOr(false) && !arguments["restart"].booleanOr(false);
    session.closeAfterAnswer();
    if (kills && attachment.isJoined() && attachment.lease().isOwner()) {
        return attachment.kill().map([] { return Value{}; });
    }
    attachment.leave();
    return {};
}

Answer onMachines(Session& session, const Field& arguments) {
    const auto list = [&session](LateAnswer reply) {
        session.host.list([reply](const Result<std::vector<MachineSummary>>& summaries) {
            if (!summaries) return reply(fail(summaries.error()));
            Value machines = Value::array();
            for (const MachineSummary& summary : *summaries)
                machines.push_back(describeMachine(summary));
            reply(Value{{"machines", std::move(machines)}});
        });
    };
    if (!session.attachment.isJoined()) return afterLogin(session, arguments, list);
    list(session.answerLater());
    return {};
}

}  // namespace steplab::dap
