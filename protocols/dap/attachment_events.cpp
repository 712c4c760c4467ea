// What an attachment does when it hears from its debugger.

#include <utility>

#include "protocols/dap/session.hpp"

namespace steplab::dap {
namespace {

/// As `steplab run` exits when the guest does not reach its halt.
constexpr int exitWithoutHalt = 3;

}  // namespace

void Attachment::notify(const Event& event) {
    std::visit([this](const auto& kind) { hear(kind); }, event);
}

/// Whether to leave out an event that someone else caused. `catchUp` and `begin` make up for it.
bool Attachment::mustSkip() {
    if (isBacklogged()) missedEvents_ = true;
    return missedEvents_ || !hasBegun_;
}

void Attachment::hear(const event::Resumed& resumed) {
    if (resumed.by == this) return;
    ownGoal_.reset();
    progress.end();
    if (!mustSkip()) reporter.continued();
}

void Attachment::hear(const event::Stopped& stopped) {
    const Stop& stop = stopped.stop;
    const bool wasReplaying = isReplaying();
    ownGoal_.reset();
    progress.end();
    if (stopped.by != this) {
        if (!mustSkip()) reporter.stopped(stop, false);
    } else if (stop.reason == Stop::Reason::halt && !wasReplaying &&
               (conduct_.noDebug || !conduct_.stopOnHalt)) {
        reporter.halted();
        end(0);
    } else if (stop.reason == Stop::Reason::hazard && conduct_.noDebug) {
        reporter.problem(stop.message);
        end(exitWithoutHalt);
    } else {
        reporter.stopped(stop, true);
    }
}

void Attachment::hear(const event::Output& output) {
    if (!session_.peer.takesOutput) return;
    // A run of this client's own waits for it instead.
    if (!ownGoal_ && isBacklogged()) {
        missedOutput_ += output.text.size();
    } else {
        session_.outbox.event("output", {{"category", "stdout"}, {"output", output.text}});
    }
}

void Attachment::hear(const event::InputWanted& /*wanted*/) {
    if (!mustSkip()) reporter.inputWanted();
}

void Attachment::hear(const event::Changed& changed) {
    if (changed.by == this || !mustSkip())
        reporter.changed(changed.by == this, changed.droppedFuture);
}

void Attachment::hear(const event::Replaced& replaced) {
    question.cancel();
    progress.end();
    if (replaced.by == this) return;
    ownGoal_.reset();
    missedProgram_ = missedEvents_ = true;
    if (isBacklogged()) return;
    session_.outbox.say("Another client restarted the machine.");
    catchUp();
}

void Attachment::hear(const event::Presence& /*presence*/) {
    if (isBacklogged()) {
        missedEvents_ = true;
    } else {
        reporter.presence();
    }
}

void Attachment::hear(const event::Closed& closed) {
    isAttached_ = false;
    question.abandon();
    session_.outbox.say(closed.reason);
    end();
}

void Attachment::hear(const event::Logged& logged) {
    session_.outbox.say(logged.text);
}

void Attachment::hear(const event::Progress& replayed) {
    progress.advance(replayed.fraction);
}

void Attachment::hear(const event::WriteFound& found) {
    question.answer(found);
}

}  // namespace steplab::dap
