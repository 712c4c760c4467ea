#include <functional>
#include <utility>

#include "protocols/dap/loader.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

/// A client that has reconnected by `attach` still restarts with its launch configuration.
bool isLaunchConfiguration(const Session& session, const Field& configuration) {
    if (!configuration["program"]) return false;
    return session.lastLaunch() || configuration["source"] || configuration["sourceBase64"] ||
           configuration["request"].stringOr("") == "launch";
}

/// Prefers the request's configuration, then the session's launch, then the machine's own file.
std::optional<LaunchOptions> optionsToLoad(const Session& session) {
    if (session.requestedLaunch()) return session.requestedLaunch();
    const Attachment& attachment = session.attachment;
    if (session.lastLaunch() || !attachment.isAttached()) return session.lastLaunch();
    const auto& file = attachment.machine().file();
    if (!file || !attachment.lease().isOwner()) return std::nullopt;
    return LaunchOptions::of(*file);
}

/// Loads the program for the machine that the session has, and lets `replace` put it there.
Answer loadAgain(Session& session, LaunchOptions options,
                 std::function<Answer(LoadedProgram)> replace) {
    const Lease& lease = session.attachment.lease();
    if (!lease.isOwner()) return fail("only the machine's owner may replace its program");
    options.machine = lease.summary().name;
    const bool isOwnLaunch = session.requestedLaunch() || session.lastLaunch();
    session.loader.load(options,
                        [=, &session, reply = session.answerLater()](Result<LoadedProgram> loaded) {
                            if (!loaded) return reply(fail(loaded.error()));
                            if (!session.attachment.isAttached())
                                return reply(fail("there is no machine to restart"));
                            // A client that has attached may know the file by another name, or have
                            // its own copy.
                            if (!isOwnLaunch) loaded->paths = {};
                            const Answer replaced = replace(std::move(*loaded));
                            if (replaced && isOwnLaunch) session.setLastLaunch(options);
                            reply(replaced);
                        });
    return {};
}

Answer restartProgram(Session& session) {
    Attachment& attachment = session.attachment;
    const std::optional<LaunchOptions> options = optionsToLoad(session);
    if (!attachment.isAttached()) {
        if (!options) return fail("there is no machine to restart");
        launchMachine(session, *options, session.answerLater());
        return {};
    }
    const bool isOwnLaunch = session.requestedLaunch() || session.lastLaunch();
    if (!options || (!isOwnLaunch && !session.host.isEdited(attachment.machine().file()))) {
        return attachment.restart().map([] { return Value{}; });
    }
    return loadAgain(session, *options, [&attachment](LoadedProgram loaded) {
        // An editor may have sent the new text's line numbers ahead of it, before it was saved.
        attachment.source.forgetLinesUnlessSent();
        return attachment.replace(std::move(loaded)).map([] { return Value{}; });
    });
}

Value describeReload(const Reloaded& reloaded) {
    return {{"message", reloaded.message}, {"repeatsInput", reloaded.repeatsInput}};
}

}  // namespace

Answer withConfiguration(Session& session, const std::function<Answer()>& then) {
    if (!isLaunchConfiguration(session, session.arguments()["arguments"])) return then();
    return session.readArguments(
        [](const Field& arguments) { return LaunchOptions::read(arguments["arguments"]); },
        [&session, then](LaunchOptions options) {
            return session.setRequestedLaunch(std::move(options)).and_then(then);
        });
}

Answer reloadProgram(Session& session, bool stopOnEntry, Value (*describe)(const Reloaded&)) {
    const std::optional<LaunchOptions> options = optionsToLoad(session);
    if (!options) {
        if (!session.attachment.lease().isOwner())
            return fail("only its owner may reload a machine");
        return fail("this session has no file to read again: reload where the program is edited");
    }
    return loadAgain(session, *options, [&session, stopOnEntry, describe](LoadedProgram loaded) {
        Attachment& attachment = session.attachment;
        Reloaded reloaded = reload(attachment.machine(), std::move(loaded.machine));
        Value body = describe(reloaded);
        loaded.machine = std::move(reloaded.machine);
        loaded.stopOptions.stopOnEntry = stopOnEntry;
        return attachment.replace(std::move(loaded), reloaded.message).map([&] { return body; });
    });
}

Answer onRestart(Session& session, const Field& /*arguments*/) {
    session.outbox.request().showsFailure = true;
    return withConfiguration(session, [&session] { return restartProgram(session); });
}

Answer onReload(Session& session, const Field& arguments) {
    const bool stopOnEntry = arguments["stopOnEntry"].booleanOr(false);
    session.outbox.request().showsFailure = true;
    return withConfiguration(session, [&session, stopOnEntry] {
        return reloadProgram(session, stopOnEntry, describeReload);
    });
}

}  // namespace steplab::dap
