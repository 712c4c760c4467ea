// These are the functions of engine.wasm. One instance of it answers calls, and after the call
// `start` it holds one session. ../src/engine-worker.ts calls them.

#include <exception>
#include <map>
#include <utility>

#include "clients/wasm/engine/calls.hpp"
#include "clients/wasm/javascript.hpp"
#include "clients/wasm/local_session.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/dap/dap.hpp"
#include "protocols/lsp/lsp.hpp"

namespace steplab::wasm {

STEPLAB_IMPORT("send") void sendToPeer(const char* text, std::size_t size);
STEPLAB_IMPORT("close") void closePeer();
STEPLAB_IMPORT("isBacklogged") bool isPeerBacklogged();
STEPLAB_IMPORT("reportProgress") void reportProgress(double fraction);
STEPLAB_IMPORT("crash") void crashWorker(const char* reason, std::size_t size);

namespace {

std::unique_ptr<LocalSession> session;

/// The newest machine is held on to, so that its history can still be saved once its client has
/// left it.
std::shared_ptr<HostedMachine> newest;
std::unique_ptr<Lease> leaseOnNewest;

CallResult callStart(const json::Field& arguments) {
    const bool isDap = arguments["protocol"].string() == "dap";
    session = std::make_unique<LocalSession>(
        MemoryHost::Options{},
        LocalSession::Peer{[](const std::string& text) { sendToPeer(text.data(), text.size()); },
                           isPeerBacklogged},
        [isDap](Wire& wire, Host& host) {
            return isDap ? dap::makeSession(wire, host, Framing::bare)
                         : lsp::makeSession(wire, host, Framing::bare);
        });
    if (const json::Field stored = arguments["machine"]) {
        Result<Machine> machine = archive::decode(bytesOf(stored["base64"]));
        if (!machine) return refuseCall(machine.error());
        session->host().keep(stored["name"].string(), std::move(*machine));
    }
    return {};
}

CallResult callHistory(const json::Field& /*arguments*/) {
    const auto found = session->host().find("");
    if (found && (!newest || (*found)->info().launch > newest->info().launch)) {
        newest = *found;
        leaseOnNewest = newest->lease(false);
    }
    return newest && newest->isAwake() ? describeHistory(*newest) : json::Value{};
}

json::Value answerCall(const json::Field& call) {
    static const std::map<std::string, CallResult (*)(const json::Field&)> handlers{
        {"catalogue", callCatalogue},
        {"cleanName", callCleanName},
        {"grade",
         [](const json::Field& arguments) { return callGrade(arguments, reportProgress); }},
        {"history", callHistory},
        {"readArchive", callReadArchive},
        {"readExercise", callReadExercise},
        {"readIsa", callReadIsa},
        {"readProgram", callReadProgram},
        {"start", callStart},
    };
    CallResult result = handlers.at(call["name"].string())(call["arguments"]);
    if (result) return {{"result", std::move(*result)}};
    return {{"error", result.error().message}, {"needsIsa", result.error().needsIsa}};
}

/// JavaScript cannot read a C++ exception, so it is told the reason first.
template <class Work>
auto crashingOnException(Work work) {
    try {
        return work();
    } catch (const std::exception& error) {
        const std::string_view reason = error.what();
        crashWorker(reason.data(), reason.size());
        throw;
    }
}

}  // namespace

/// Answers the call that is in the buffer, and gives the size of the answer that it leaves there.
STEPLAB_EXPORT("call") std::size_t exportedCall() {
    return crashingOnException([] {
        const Result<json::Value> call = json::parse(std::exchange(sharedBuffer(), {}));
        sharedBuffer() = json::serialize(call ? answerCall(json::Field{*call})
                                              : json::Value{{"error", call.error().message}});
        return sharedBuffer().size();
    });
}

/// Gives the session the message that is in the buffer.
STEPLAB_EXPORT("receive") void exportedReceive() {
    crashingOnException([] {
        if (!session->isClosed())
            session->protocol().receiveOwned(std::exchange(sharedBuffer(), {}));
    });
}

STEPLAB_EXPORT("drained") void exportedDrained() {
    crashingOnException([] { session->protocol().drained(); });
}

/// Call this after `receive` and `drained`, and again for as long as it returns true.
STEPLAB_EXPORT("work") bool exportedWork() {
    const bool hasWork = crashingOnException([] { return session->work(); });
    if (session->isClosed()) closePeer();
    return hasWork;
}

}  // namespace steplab::wasm
