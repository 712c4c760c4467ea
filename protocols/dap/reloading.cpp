#include "protocols/dap/reloading.hpp"

#include <functional>
#include <utility>

#include "protocols/dap/loading.hpp"
#include "protocols/dap/requests.hpp"

namespace steplab::dap {
namespace {

/// A client that has reconnected by `attach` still restarts with its launch configuration.
bool isLaunchConfiguration(const Session& session, const Field& configuration) {
    if (!configuration["program"]) return false;
    return session.launched || configuration["source"] || configuration["sourceBase64"] ||
           configuration["request"].stringOr("") == "launch";
}

/// The session's own launch, or for an owner who has attached, the launch of the machine's file.
std::optional<LaunchOptions> optionsToLoad(const Session& session) {
    const Attachment& attachment = session.attachment;
    if (session.launched || !attachment.isJoined()) return session.launched;
    const auto& file = attachment.machine().file();
    if (!file || !attachment.lease().isOwner() || !session.host.readFile(file->path)) return {};
    return LaunchOptions::of(*file);
}

/// Loads the program for the machine that the session has, and lets `replace` put it there.
Answer loadAgain(Session& session, LaunchOptions options, std::function<Answer(Loaded)> replace) {
    options.machine = session.attachment.lease().summary().name;
    load(session, options,
         [&session, replace, reply = session.answerLater()](Result<Loaded> loaded) {
             if (!loaded) return reply(fail(loaded.error()));
             if (!session.attachment.isJoined())
                 return reply(fail("there is no machine to restart"));
             reply(replace(std::move(*loaded)));
         });
    return {};
}

Value describeReload(const Reloaded& reloaded) {
    return {{"message", reloaded.message}, {"repeatsInput", reloaded.repeatsInput}};
}

}  // namespace

Result<> adoptConfiguration(Session& session, const Field& configuration) {
    if (!isLaunchConfiguration(session, configuration)) return {};
    const Attachment& attachment = session.attachment;
    if (attachment.isJoined() && !attachment.lease().isOwner()) {
        return fail("only the machine's owner may replace its program");
    }
    return LaunchOptions::read(configuration).map([&](LaunchOptions options) {
        session.launched = std::move(options);
    });
}

Answer restartProgram(Session& session) {
    Attachment& attachment = session.attachment;
    const std::optional<LaunchOptions> options = optionsToLoad(session);
    if (!attachment.isJoined()) {
        if (!options) return fail("there is no machine to restart");
        launchMachine(session, *options, session.answerLater());
        return {};
    }
    if (!options) {
        attachment.restart();
        return {};
    }
    return loadAgain(session, *options, [&attachment](Loaded loaded) {
        // A client that sends new text may have sent that text's line numbers ahead of it.
        if (!loaded.machine.file()) attachment.source.doubtLines();
        return attachment.replace(std::move(loaded)).map([] { return Value{}; });
    });
}

Answer reloadProgram(Session& session, bool stopOnEntry, Value (*describe)(const Reloaded&)) {
    const std::optional<LaunchOptions> options = optionsToLoad(session);
    if (!options) {
        return fail("this session has no file to read again: reload where the program is edited");
    }
    return loadAgain(session, *options, [&session, stopOnEntry, describe](Loaded loaded) {
        Attachment& attachment = session.attachment;
        Reloaded reloaded = reload(attachment.machine(), std::move(loaded.machine));
        Value body = describe(reloaded);
        loaded.machine = std::move(reloaded.machine);
        loaded.conduct.stopOnEntry = stopOnEntry;
        return attachment.replace(std::move(loaded), reloaded.message).map([&] { return body; });
    });
}

Answer onRestart(Session& session, const Field& arguments) {
    session.request().showsFailure = true;
    return adoptConfiguration(session, arguments["arguments"]).and_then([&] {
        return restartProgram(session);
    });
}

Answer onReload(Session& session, const Field& arguments) {
    const bool stopOnEntry = arguments["stopOnEntry"].booleanOr(false);
    session.request().showsFailure = true;
    return adoptConfiguration(session, arguments["arguments"]).and_then([&] {
        return reloadProgram(session, stopOnEntry, describeReload);
    });
}

}  // namespace steplab::dap
