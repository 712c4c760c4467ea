#include "protocols/dap/reporter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "core/explain/final_values.hpp"
#include "core/isa/console.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/session.hpp"
#include "protocols/dap/stop_words.hpp"

namespace steplab::dap {

void Reporter::threadStarted() {
    session_.outbox.event("thread", {{"reason", "started"}, {"threadId", threadId}});
}

void Reporter::status() {
    const Debugger& debugger = session_.attachment.debugger();
    if (debugger.status() == Debugger::Status::stopped) return stopped(debugger.lastStop(), false);
    continued();
    if (debugger.status() == Debugger::Status::waitingForInput) inputWanted();
}

void Reporter::continued() {
    session_.outbox.event("continued", {{"threadId", threadId}, {"allThreadsContinued", true}});
}

void Reporter::inputWanted() {
    session_.outbox.say(describeWait(session_.attachment.machine().setup().io));
    custom("steplab/changed", {{"droppedFuture", false}});
    custom("steplab/inputWanted", {{"isOwnRun", session_.attachment.isDriving()}});
    if (session_.peer.needsStopForInput) {
        const IoMode mode = session_.attachment.machine().setup().io;
        sendStopped({{"reason", "input"},
                     {"text", fmt::format("(give it {} with :debug-eval)", wantedInput(mode))}});
    }
}

void Reporter::stopped(const Stop& stop, bool isOwn) {
    const StopWords words = wordsFor(stop, session_.attachment.machine().program());
    Value body{{"reason", words.reason}};
    if (!words.description.empty()) body["description"] = words.description;
    if (!words.text.empty()) body["text"] = words.text;
    if (isOwn && !stop.triggers.empty()) {
        body["hitBreakpointIds"] = stop.triggers;
        const auto kind = session_.breakpoints.kindOf(stop.triggers.front());
        if (kind == BreakpointGroup::Kind::function && stop.reason == Stop::Reason::breakpoint) {
            body["reason"] = "function breakpoint";
        } else if (kind == BreakpointGroup::Kind::instruction &&
                   stop.reason == Stop::Reason::breakpoint) {
            body["reason"] = "instruction breakpoint";
        }
    }
    // Editors show `text` only in a tooltip, if at all.
    if (!words.text.empty() && stop.reason != Stop::Reason::halt) {
        printHere(stop.reason == Stop::Reason::hazard ? "stderr" : "console", words.text);
    }
    sendStopped(std::move(body));
}

void Reporter::halted() {
    const Machine& machine = session_.attachment.machine();
    if (machine.state().processor.outputs == 0) session_.outbox.say(describeHalt(machine));
}

void Reporter::jumped() {
    sendStopped({{"reason", "goto"}});
}

void Reporter::changed(bool isOwn, bool droppedFuture) {
    const Attachment& attachment = session_.attachment;
    const Machine& machine = attachment.machine();
    if (droppedFuture) {
        session_.outbox.say(fmt::format("The past has changed, so the steps after {} are gone.",
                                        machine.state().step().value));
    }
    custom("steplab/changed", {{"droppedFuture", droppedFuture}});
    if (!attachment.isStopped()) return;

    if (session_.peer.takesMemoryEvents && !shownMemory.empty()) {
        session_.outbox.event("memory",
                              {{"memoryReference", shownMemory},
                               {"offset", 0},
                               {"count", machine.isa().cellCount * machine.isa().cellBytes()}});
    }
    if (session_.peer.takesInvalidated) {
        const Address focus = machine.state().focus();
        const bool moved = std::exchange(shownFocus_, focus) != focus;
        session_.outbox.event("invalidated",
                              {{"areas", Value::array({moved ? "all" : "variables"})}});
    } else if (!isOwn) {
        // Nothing else makes such a client look again.
        sendStopped({{"reason", "pause"},
                     {"description", "Changed by another client"},
                     {"preserveFocusHint", true}});
    }
}

void Reporter::newProgram(const Value& formerSource, const std::vector<BreakpointStatus>& rebound) {
    const Value& source = session_.attachment.source.description();
    if (source != formerSource) {
        if (!formerSource.is_null()) {
            session_.outbox.event("loadedSource",
                                  {{"reason", "removed"}, {"source", formerSource}});
        }
        session_.outbox.event("loadedSource", {{"reason", "new"}, {"source", source}});
    }
    for (const BreakpointStatus& status : rebound) {
        session_.outbox.event("breakpoint", {{"reason", "changed"},
                                             {"breakpoint", describeBreakpoint(session_, status)}});
    }
    custom("steplab/program", Value::object());
}

void Reporter::presence() {
    std::vector<std::string> names = session_.attachment.debugger().clientNames();
    if (names == shownNames_) return;
    if (names.size() > 1) {
        session_.outbox.say(fmt::format("On this machine: {}.", fmt::join(names, ", ")));
    } else if (shownNames_.size() > 1) {
        session_.outbox.say("Everyone else has left this machine.");
    }
    custom("steplab/presence", {{"present", names}});
    shownNames_ = std::move(names);
}

void Reporter::problem(std::string_view line) {
    printHere("stderr", line);
}

void Reporter::sendStopped(Value body) {
    shownFocus_ = session_.attachment.machine().state().focus();
    body["threadId"] = threadId;
    body["allThreadsStopped"] = true;
    session_.outbox.event("stopped", std::move(body));
}

void Reporter::printHere(std::string_view category, std::string_view line) {
    Value body{{"category", category}, {"output", fmt::format("{}\n", line)}};
    addLocation(body, session_, session_.attachment.machine().state().focus());
    session_.outbox.event("output", std::move(body));
}

void Reporter::custom(std::string_view name, Value body) {
    if (session_.peer.takesCustomEvents) session_.outbox.event(name, std::move(body));
}

}  // namespace steplab::dap
