#include "protocols/dap/reporter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "core/debug/calls.hpp"
#include "core/explain/run_report.hpp"
#include "core/isa/console.hpp"
#include "protocols/console/keys.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/descriptions.hpp"

namespace steplab::dap {

void Reporter::threadStarted() {
    outbox_.event("thread", {{"reason", "started"}, {"threadId", threadId}});
}

void Reporter::status(const Debugger& debugger, bool isOwnRun) {
    const Machine& machine = debugger.machine();
    if (debugger.status() == Debugger::Status::stopped)
        return stopped(machine, debugger.lastStop(), false);
    continued();
    if (debugger.status() == Debugger::Status::waitingForInput) inputWanted(machine, isOwnRun);
}

void Reporter::continued() {
    outbox_.event("continued", {{"threadId", threadId}, {"allThreadsContinued", true}});
}

void Reporter::inputWanted(const Machine& machine, bool isOwnRun) {
    const IoMode mode = machine.setup().io;
    const bool wantsKey = machine.isa().hasKeyboard;
    if (!wantsKey) {
        outbox_.print(describeWait(mode));
    } else if (!std::exchange(hasAskedForKey_, true)) {
        outbox_.print(std::string{console::keyPrompt});
    }
    sendCustom("steplab/changed", {{"droppedFuture", false}});
    sendCustom("steplab/inputWanted",
               {{"isOwnRun", isOwnRun}, {"step", machine.state().step().value}});
    if (client_.needsStopForInput) {
        sendStopped(machine, {{"reason", "input"},
                              {"text", fmt::format("(give it {} with :debug-eval)",
                                                   wantsKey ? "a key" : wantedInput(mode))}});
    }
}

void Reporter::stopped(const Machine& machine, const Stop& stop, bool isOwn) {
    hasAskedForKey_ = false;
    const StopText stopText = describeStop(stop, machine.program());
    Value body{{"reason", stopText.reason}};
    if (!stopText.description.empty()) body["description"] = stopText.description;
    if (!stopText.text.empty()) body["text"] = stopText.text;
    if (isOwn && !stop.triggers.empty()) {
        body["hitBreakpointIds"] = stop.triggers;
        const auto kind = breakpoints_.table()->kindOf(stop.triggers.front());
        if (kind == BreakpointGroup::Kind::function && stop.reason == Stop::Reason::breakpoint) {
            body["reason"] = "function breakpoint";
        } else if (kind == BreakpointGroup::Kind::instruction &&
                   stop.reason == Stop::Reason::breakpoint) {
            body["reason"] = "instruction breakpoint";
        }
    }
    // Editors show `text` only in a tooltip, if at all.
    if (!stopText.text.empty()) {
        const bool isMistake =
            stop.reason == Stop::Reason::hazard || stop.reason == Stop::Reason::halt;
        printAtCurrentLine(machine, isMistake ? "stderr" : "console", stopText.text);
    }
    sendStopped(machine, std::move(body));
}

void Reporter::halted(const Machine& machine, const Stop& stop) {
    if (!stop.message.empty()) return printAtCurrentLine(machine, "stderr", stop.message);
    if (machine.state().processor.outputs == 0) outbox_.print(describeHalt(machine));
    if (const std::string_view note = describeSystemHalt(machine.program(), machine.state());
        !note.empty()) {
        outbox_.print(std::string{note});
    }
}

void Reporter::jumped(const Machine& machine) {
    sendStopped(machine, {{"reason", "goto"}});
}

void Reporter::bookmarksChanged() {
    sendCustom("steplab/changed", {{"droppedFuture", false}});
}

void Reporter::changed(const Debugger& debugger, bool isOwn, bool droppedFuture) {
    const Machine& machine = debugger.machine();
    if (droppedFuture) outbox_.print(withoutLastNewline(console::describeDroppedFuture(machine)));
    sendCustom("steplab/changed", {{"droppedFuture", droppedFuture}});
    if (debugger.status() != Debugger::Status::stopped) return;

    if (client_.supportsMemoryEvents && !shownMemory.empty()) {
        outbox_.event("memory", {{"memoryReference", shownMemory},
                                 {"offset", 0},
                                 {"count", machine.isa().cellCount * machine.isa().cellBytes()}});
    }
    if (client_.supportsInvalidated) {
        const Address focus = focus_.of(machine);
        const bool moved = std::exchange(shownFocus_, focus) != focus;
        outbox_.event("invalidated", {{"areas", Value::array({moved ? "all" : "variables"})}});
    } else if (!isOwn) {
        // Only a stop makes a client without `invalidated` read the machine again.
        sendStopped(machine, {{"reason", "pause"},
                              {"description", "Changed by another client"},
                              {"preserveFocusHint", true}});
    }
}

void Reporter::newProgram(const Value& previousSources, Value rebound) {
    const auto announce = [this](const char* reason, const Value& sources, const Value& except) {
        for (const Value& source : sources) {
            if (std::find(except.begin(), except.end(), source) != except.end()) continue;
            outbox_.event("loadedSource", {{"reason", reason}, {"source", source}});
        }
    };
    const Value sources = source_.descriptions();
    announce("removed", previousSources, sources);
    announce("new", sources, previousSources);
    hasAskedForKey_ = false;
    outbox_.events("breakpoint", std::move(rebound));
    sendCustom("steplab/program", Value::object());
}

void Reporter::presence(const Debugger& debugger) {
    std::vector<std::string> names = debugger.clientNames();
    if (names == shownNames_) return;
    if (names.size() > 1) {
        outbox_.print(fmt::format("On this machine: {}.", fmt::join(names, ", ")));
    } else if (shownNames_.size() > 1) {
        outbox_.print("Everyone else has left this machine.");
    }
    sendCustom("steplab/presence", {{"present", names}});
    shownNames_ = std::move(names);
}

void Reporter::sendStopped(const Machine& machine, Value body) {
    shownFocus_ = focus_.of(machine);
    body["threadId"] = threadId;
    body["allThreadsStopped"] = true;
    if (client_.needsStopsTwice) stopToRepeat_ = body;
    outbox_.event("stopped", std::move(body));
}

void Reporter::repeatStop(const Debugger& debugger) {
    Value body = std::exchange(stopToRepeat_, nullptr);
    if (body.is_null() || debugger.status() == Debugger::Status::running) return;
    outbox_.event("stopped", std::move(body));
}

void Reporter::printAtCurrentLine(const Machine& machine, std::string_view category,
                                  std::string_view line) {
    Value body{{"category", category}, {"output", fmt::format("{}\n", line)}};
    addLocation(body, source_, client_, focus_.of(machine));
    outbox_.event("output", std::move(body));
}

void Reporter::sendCustom(std::string_view name, Value body) {
    if (client_.supportsCustomEvents) outbox_.event(name, std::move(body));
}

void ProgressReporter::expect(std::int64_t requestSeq) {
    end();
    requestSeq_ = requestSeq;
}

void ProgressReporter::advance(double fraction) {
    if (!client_.supportsProgress) return;
    const int percentage = static_cast<int>(fraction * 100);
    if (slices_ < quietSlices) {
        if (++slices_ < quietSlices) return;
        outbox_.event("progressStart", {{"progressId", id()},
                                        {"title", "Replaying history"},
                                        {"requestId", requestSeq_},
                                        {"cancellable", true},
                                        {"percentage", percentage}});
    } else if (percentage > percentage_) {
        outbox_.event("progressUpdate", {{"progressId", id()}, {"percentage", percentage}});
    } else {
        return;
    }
    percentage_ = percentage;
}

void ProgressReporter::end() {
    if (std::exchange(slices_, 0) == quietSlices) {
        outbox_.event("progressEnd", {{"progressId", id()}});
    }
}

}  // namespace steplab::dap
