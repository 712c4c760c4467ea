// An attachment handles the debugger's events here.

#include <utility>

#include "core/debug/calls.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/attachment.hpp"
#include "protocols/dap/descriptions.hpp"

namespace steplab::dap {
namespace {

/// `steplab run` has the same exit code for a program that does not reach its halt.
constexpr int exitWithoutHalt = 3;

}  // namespace

void Attachment::endAtHalt() {
    end(openException(machine().state()) != nullptr ? exitWithoutHalt : 0);
}

void Attachment::notify(const Event& event) {
    std::visit([this](const auto& kind) { handle(kind); }, event);
}

/// Whether to leave out an event that someone else caused. `catchUp` and `begin` make up for it.
bool Attachment::shouldSkipEvent() {
    if (isBacklogged()) missedEvents_ = true;
    return missedEvents_ || !hasBegun_;
}

void Attachment::handle(const event::Resumed& resumed) {
    if (resumed.by == this) return;
    ownGoal_.reset();
    focus.noteResume(std::nullopt);
    progress_.end();
    if (!shouldSkipEvent()) reporter.continued();
}

void Attachment::handle(const event::Stopped& stopped) {
    const Stop& stop = stopped.stop;
    const bool wasReplaying = isReplaying();
    const bool isOwnStep = stopped.by == this && stop.reason == Stop::Reason::step;
    if (isOwnStep && stop.triggers.empty() && depthToReach_ &&
        machine().state().stack.depth() > *depthToReach_) {
        return debugger().resume(*this, {.kind = Goal::Kind::stepOut});
    }
    focus.noteStop(machine(), stop, stopped.by == this ? ownGoal_ : std::nullopt);
    // The output that follows does not finish a sequence that was begun at another time.
    if (wasReplaying) outputFilter_ = {};
    ownGoal_.reset();
    progress_.end();
    if (stopped.by != this) {
        if (!shouldSkipEvent()) reporter.stopped(machine(), stop, false);
    } else if (stop.reason == Stop::Reason::halt && !wasReplaying &&
               (stopOptions_.noDebug || !stopOptions_.stopOnHalt)) {
        reporter.halted(machine(), stop);
        endAtHalt();
    } else if (stop.reason == Stop::Reason::hazard && stopOptions_.noDebug) {
        reporter.printAtCurrentLine(machine(), "stderr", stop.message);
        end(exitWithoutHalt);
    } else {
        if (printsArrival_) {
            // The stop's own message follows in the event.
            outbox_.print(withoutLastNewline(console::describeArrival(machine(), {stop.reason})));
        }
        reporter.stopped(machine(), stop, true);
    }
}

void Attachment::handle(const event::Output& output) {
    if (!client_.wantsOutput) return;
    std::string text = machine().isa().hasKeyboard ? outputFilter_.pass(output.text) : output.text;
    // A run that this client began waits for it to catch up, so that run loses no output.
    if (!ownGoal_ && isBacklogged()) {
        missedOutput_ += text.size();
    } else if (!text.empty()) {
        outbox_.event("output", {{"category", "stdout"}, {"output", std::move(text)}});
    }
}

void Attachment::handle(const event::InputWanted& /*wanted*/) {
    if (!shouldSkipEvent()) reporter.inputWanted(machine(), isDriving());
}

void Attachment::handle(const event::Changed& changed) {
    if (changed.by == this || !shouldSkipEvent())
        reporter.changed(debugger(), changed.by == this, changed.droppedFuture);
}

void Attachment::handle(const event::Replaced& replaced) {
    questions_.cancelAll(&debugger());
    progress_.end();
    if (replaced.by == this) return;
    ownGoal_.reset();
    missedProgram_ = missedEvents_ = true;
    if (!isBacklogged()) outbox_.print("Another client restarted the machine.");
    // The session catches up as soon as it has finished with the old program.
    if (outbox_.hasRequest() || isAdopting_) return;
    if (!isBacklogged()) return catchUp();
    // Without the old program, line breakpoints keep their numbers in the new one.
    if (!held_.set(HeldMemory::Part::oldProgram, source.bytesApartFrom(machine())))
        source.release();
}

void Attachment::handle(const event::Bookmarked& /*bookmarked*/) {
    if (!shouldSkipEvent()) reporter.bookmarksChanged();
}

void Attachment::handle(const event::Presence& /*presence*/) {
    if (isBacklogged()) {
        missedEvents_ = true;
    } else {
        reporter.presence(debugger());
    }
}

void Attachment::handle(const event::Closed& closed) {
    isSubscribed_ = false;
    questions_.cancelAll(nullptr);
    outbox_.print(closed.reason);
    end();
}

void Attachment::handle(const event::Logged& logged) {
    outbox_.print(logged.text);
}

void Attachment::handle(const event::Progress& replayed) {
    replayed.query != nullptr ? questions_.handle(replayed) : progress_.advance(replayed.fraction);
}

}  // namespace steplab::dap
