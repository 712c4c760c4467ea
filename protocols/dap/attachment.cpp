#include "protocols/dap/attachment.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/debug/reload.hpp"
#include "protocols/dap/session.hpp"

namespace steplab::dap {

Attachment::Attachment(Session& session)
    : source{session.host},
      reporter{session},
      progress{session},
      question{session},
      session_{session} {}

Attachment::~Attachment() {
    if (isAttached_) debugger().detach(*this);
}

void Attachment::join(std::unique_ptr<Lease> lease, Conduct conduct, const std::string& path) {
    lease_ = std::move(lease);
    conduct_ = conduct;
    hasBegun_ = false;
    source.forgetLines();
    adoptProgram(path);

    const std::string caller = session_.host.callerName();
    const std::string& tool = session_.peer.name;
    isAttached_ = true;
    debugger().attach(*this, tool.empty() ? caller : fmt::format("{} ({})", caller, tool));
    session_.answerOnceSaved(lease_);
    begin();
}

void Attachment::begin() {
    if (!isJoined() || !session_.isConfigured || std::exchange(hasBegun_, true)) return;
    if (!std::exchange(hasAnnouncedThread_, true)) reporter.threadStarted();
    if (conduct_.stopOnEntry && !conduct_.noDebug) {
        reporter.status();
    } else {
        resume({.kind = Goal::Kind::start});
    }
}

void Attachment::leave() {
    if (!isJoined()) return;
    question.cancel();
    progress.end();
    if (std::exchange(isAttached_, false)) debugger().detach(*this);
    lease_.reset();
    hasAnnouncedThread_ = false;
    ownGoal_.reset();
    missedEvents_ = missedProgram_ = false;
    missedOutput_ = 0;
}

void Attachment::end(std::optional<int> exitCode) {
    leave();
    if (exitCode) session_.outbox.event("exited", {{"exitCode", *exitCode}});
    session_.outbox.event("terminated");
}

Result<> Attachment::kill() {
    const std::shared_ptr<Lease> lease = lease_;
    if (!lease->isOwner()) return fail("only the machine's owner may end it: disconnect instead");
    end();
    return lease->kill();
}

bool Attachment::isReplaying() const {
    return ownGoal_ == Goal::Kind::stepBack || ownGoal_ == Goal::Kind::runBack ||
           ownGoal_ == Goal::Kind::seek;
}

void Attachment::resume(Goal goal) {
    hasBegun_ = true;
    ownGoal_ = goal.kind;
    if (session_.host.isEdited(machine().file())) {
        session_.outbox.say(describeStaleProgram(machine().program()) +
                            " Type `reload` in the debug console to run the new text.");
    }
    progress.expect(session_.request().seq);
    debugger().resume(*this, goal);
}

void Attachment::resumeAloud(Goal goal) {
    reporter.continued();
    resume(goal);
}

Result<> Attachment::edit(std::span<const Assignment> assignments) {
    session_.answerOnceSaved(lease_);
    return debugger().edit(this, assignments);
}

Result<> Attachment::input(std::string_view line) {
    session_.answerOnceSaved(lease_);
    const bool lacksNewline = machine().setup().io == IoMode::character && !line.ends_with('\n');
    if (session_.peer.needsStopForInput && !isStopped()) reporter.continued();
    Result<> given = debugger().input(this, std::string{line} + (lacksNewline ? "\n" : ""));
    if (debugger().status() == Debugger::Status::waitingForInput) reporter.inputWanted();
    return given;
}

void Attachment::restart() {
    session_.answerOnceSaved(lease_);
    ownGoal_.reset();
    debugger().restart(this);
    adoptProgram("");
    reporter.status();
}

Result<> Attachment::replace(Loaded loaded, std::string_view message) {
    if (auto replaced = lease_->replace(this, std::move(loaded.machine)); !replaced)
        return replaced;
    session_.answerOnceSaved(lease_);
    ownGoal_.reset();
    conduct_ = loaded.conduct;
    hasBegun_ = false;
    adoptProgram(loaded.path);
    if (!message.empty()) {
        session_.outbox.say(std::string{message});
        // A client does not take a reload for a resume.
        reporter.continued();
    }
    begin();
    return {};
}

void Attachment::adoptProgram(const std::string& path) {
    const Value former = source.description();
    const ProgramSource::Text before = source.textOfLines();
    if (path.empty()) {
        source.follow(machine().sharedProgram(), session_.peer.wantsUris);
    } else {
        source.show(machine().sharedProgram(), path);
    }
    if (const ProgramSource::Text after = source.textOfLines();
        before && after && *before != *after) {
        session_.breakpoints.moveLines(source, LineMap{*before, *after});
    }
    reporter.newProgram(former, session_.breakpoints.bind(source));
}

void Attachment::rulesChanged() {
    if (isJoined()) debugger().rulesChanged(*this);
}

void Attachment::catchUp() {
    if (!isJoined()) return;
    if (std::exchange(missedProgram_, false)) adoptProgram("");
    if (const std::uint64_t bytes = std::exchange(missedOutput_, 0); bytes > 0) {
        session_.outbox.say(fmt::format("{} bytes of output came too fast to be shown.", bytes));
    }
    if (std::exchange(missedEvents_, false) && hasBegun_) {
        reporter.presence();
        reporter.status();
    }
    if (ownGoal_) debugger().wake();
}

StopRules& Attachment::rules() {
    return conduct_.noDebug ? rulesWithoutDebugging_ : session_.breakpoints.rules();
}

bool Attachment::isBacklogged() const {
    return session_.outbox.isCongested();
}

}  // namespace steplab::dap
